import ArrowDown from '@lucide/astro/icons/arrow-down';
import ArrowLeft from '@lucide/astro/icons/arrow-left';
import ArrowRight from '@lucide/astro/icons/arrow-right';
import ArrowUp from '@lucide/astro/icons/arrow-up';
import Award from '@lucide/astro/icons/award';
import Ban from '@lucide/astro/icons/ban';
import Bell from '@lucide/astro/icons/bell';
import Box from '@lucide/astro/icons/box';
import Calendar from '@lucide/astro/icons/calendar';
import CalendarPlus from '@lucide/astro/icons/calendar-plus';
import Camera from '@lucide/astro/icons/camera';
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
import Handshake from '@lucide/astro/icons/handshake';
import Hourglass from '@lucide/astro/icons/hourglass';
import Inbox from '@lucide/astro/icons/inbox';
import Info from '@lucide/astro/icons/info';
import Layers from '@lucide/astro/icons/layers';
import Link2 from '@lucide/astro/icons/link-2';
import List from '@lucide/astro/icons/list';
import LocateFixed from '@lucide/astro/icons/locate-fixed';
import Lock from '@lucide/astro/icons/lock';
import Mail from '@lucide/astro/icons/mail';
import MapPin from '@lucide/astro/icons/map-pin';
import Maximize from '@lucide/astro/icons/maximize';
import MessageSquare from '@lucide/astro/icons/message-square';
import Monitor from '@lucide/astro/icons/monitor';
import PackageCheck from '@lucide/astro/icons/package-check';
import Pencil from '@lucide/astro/icons/pencil';
import Plus from '@lucide/astro/icons/plus';
import Printer from '@lucide/astro/icons/printer';
import QrCode from '@lucide/astro/icons/qr-code';
import RotateCcw from '@lucide/astro/icons/rotate-ccw';
import Scale from '@lucide/astro/icons/scale';
import ScanLine from '@lucide/astro/icons/scan-line';
import ScrollText from '@lucide/astro/icons/scroll-text';
import Search from '@lucide/astro/icons/search';
import Send from '@lucide/astro/icons/send';
import Settings from '@lucide/astro/icons/settings';
import ShieldCheck from '@lucide/astro/icons/shield-check';
import Sparkles from '@lucide/astro/icons/sparkles';
import Ticket from '@lucide/astro/icons/ticket';
import Trash from '@lucide/astro/icons/trash';
import Trophy from '@lucide/astro/icons/trophy';
import UserPlus from '@lucide/astro/icons/user-plus';
import Users from '@lucide/astro/icons/users';
import X from '@lucide/astro/icons/x';

export const ICONS = {
  ArrowDown,
  ArrowLeft,
  ArrowRight,
  ArrowUp,
  Award,
  Ban,
  Bell,
  Box,
  Calendar,
  CalendarPlus,
  Camera,
  Check,
  CircleAlert,
  CircleCheck,
  CircleDot,
  Clock,
  Download,
  Eye,
  GitPullRequest,
  GraduationCap,
  Hammer,
  Handshake,
  Hourglass,
  Inbox,
  Info,
  Layers,
  Link2,
  List,
  LocateFixed,
  Lock,
  Mail,
  MapPin,
  Maximize,
  MessageSquare,
  Monitor,
  PackageCheck,
  Pencil,
  Plus,
  Printer,
  QrCode,
  RotateCcw,
  Scale,
  ScanLine,
  ScrollText,
  Search,
  Send,
  Settings,
  ShieldCheck,
  Sparkles,
  Ticket,
  Trash,
  Trophy,
  UserPlus,
  Users,
  X,
};

export type IconName = keyof typeof ICONS;
