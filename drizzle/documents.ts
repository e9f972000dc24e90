import type { EVENT_QUEST_TYPES, Happening, MarketMode, QuestionType } from './vocabulary.ts';

// The shapes of JSON columns. Pages may import these, as they may the vocabulary.

export interface Speaker {
  name: string;
  title: string | null;
  bio: string | null;
  url: string | null;
}

export interface Question {
  questionId: string;
  type: QuestionType;
  label: string;
  required: boolean;
  choices?: string[];
  scaleMin?: number;
  scaleMax?: number;
  scaleMinLabel?: string;
  scaleMaxLabel?: string;
}

export type Responses = Record<string, string | number | string[]>;
export type Answer = Responses[string];

export type Address = Record<
  'street' | 'city' | 'region' | 'postalCode' | 'country',
  string | null
>;

export interface EventQuest {
  id: string;
  type: (typeof EVENT_QUEST_TYPES)[number];
  target: number;
  advancedBy: Happening;
  description: string;
}

/** One automated check, as people see it. */
export interface Check {
  name: string;
  workflow: string | null;
  /** NONE for one that was expected and never ran. */
  state: 'NONE' | 'PENDING' | 'PASSED' | 'FAILED';
  url: string | null;
  at: string | null;
  /** The check is pending because GitHub holds it until the repository's owner approves the run. */
  awaitsApproval?: true;
}

/** One line of a contest's rubric. */
export interface RubricLine {
  id: string;
  label: string;
  weight: number;
}

export interface Market {
  mode: MarketMode;
  purse: number;
  needsCheckIn?: boolean;
}

/** What a contest's WebSocket sends. It is not stored, and is defined here so that browser scripts can use it. */
export interface Scoreboard {
  type: 'scoreboard';
  round: number;
  isRoundOpen: boolean;
  /** `level` is a team's price on an exchange, and otherwise what it has raised. */
  teams: { id: string; name: string; level: number }[];
  /** The indexes in `teams` of the teams in this round. */
  order: number[];
  onStage: { id: string; name: string; pitch: string; imageUrl: string | null } | null;
  next: { id: string; name: string } | null;
  market: {
    mode: MarketMode;
    isOpen: boolean;
    /** The latest trades, oldest first: an index in `teams`, and the change in that team's level. */
    moves: [team: number, change: number][];
    traders: { name: string; worth: number }[];
  } | null;
  /** The places revealed so far. Null before the first. */
  podium: { place: number; name: string }[] | null;
}
