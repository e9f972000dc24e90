import ArrowLeft from '@lucide/astro/icons/arrow-left';
import ArrowRight from '@lucide/astro/icons/arrow-right';
import Ban from '@lucide/astro/icons/ban';
import Bell from '@lucide/astro/icons/bell';
import Check from '@lucide/astro/icons/check';
import CircleAlert from '@lucide/astro/icons/circle-exclamation-point';
import CircleCheck from '@lucide/astro/icons/circle-check';
import CircleDot from '@lucide/astro/icons/circle-dot';
import Clock from '@lucide/astro/icons/clock';
import Download from '@lucide/astro/icons/download';
import Eye from '@lucide/astro/icons/eye';
import GitPullRequest from '@lucide/astro/icons/git-pull-request';
import GraduationCap from '@lucide/astro/icons/graduation-cap';
import Hammer from '@lucide/astro/icons/hammer';
import Inbox from '@lucide/astro/icons/inbox';
import Info from '@lucide/astro/icons/info';
import Layers from '@lucide/astro/icons/layers';
import Lock from '@lucide/astro/icons/lock';
import Mail from '@lucide/astro/icons/mail';
import MessageSquare from '@lucide/astro/icons/message-square';
import PackageCheck from '@lucide/astro/icons/package-check';
import Pencil from '@lucide/astro/icons/pencil';
import Plus from '@lucide/astro/icons/plus';
import Printer from '@lucide/astro/icons/printer';
import RotateCcw from '@lucide/astro/icons/rotate-ccw';
import Scale from '@lucide/astro/icons/scale';
import ScrollText from '@lucide/astro/icons/scroll-text';
import Search from '@lucide/astro/icons/search';
import ShieldCheck from '@lucide/astro/icons/shield-check';
import Sparkles from '@lucide/astro/icons/sparkles';
import Trophy from '@lucide/astro/icons/trophy';
import Users from '@lucide/astro/icons/users';
import X from '@lucide/astro/icons/x';

export const ICONS = {
  Download,
  MessageSquare,
  Printer,
  Trophy,
  ArrowLeft,
  ArrowRight,
  Ban,
  Bell,
  Check,
  CircleAlert,
  CircleCheck,
  CircleDot,
  Clock,
  Eye,
  GitPullRequest,
  GraduationCap,
  Hammer,
  Inbox,
  Info,
  Layers,
  Lock,
  Mail,
  PackageCheck,
  Pencil,
  Plus,
  RotateCcw,
  Scale,
  ScrollText,
  Search,
  ShieldCheck,
  Sparkles,
  Users,
  X,
};

export type IconName = keyof typeof ICONS;
