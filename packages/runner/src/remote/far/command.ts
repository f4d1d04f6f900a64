import { quoteForShell } from '@brood/core/internal';
import { scriptOf, template } from './script.ts';
import { TELLER_NAME } from './survey.ts';

/** What the far side is to run. */
export interface FarJob {
  /** The words of each stage. */
  readonly stages: readonly (readonly string[])[];
  readonly cwd: string | undefined;
  /** Undefined removes a variable. */
  readonly env: ReadonlyMap<string, string | undefined>;
  readonly inheritEnv: boolean;
  readonly umask: number | undefined;
  /** A multiple of 1024, which every descendant inherits. Undefined if they are not to be traced. */
  readonly marker: number | undefined;
  /** Where descriptors 0 to 2 lead. A number is that stream of the transport. */
  readonly streams: readonly (number | 'null' | 'closed')[];
}

/** The keepers ignore these, since a command may send them to its own process group, which is theirs too. */
const IGNORED = 'HUP INT QUIT TERM USR1 USR2 ALRM PIPE';

/**
 * A command may leave a stream non-blocking and full, so a record that could not be written is tried until it fits.
 * SIGPIPE ends that once the reader has gone. Where that signal cannot be had, the record is given up.
 */
const INSIST = `sh -c 'kill -s PIPE $$' || until echo "$brood_record"; do sleep 0.05 || sleep 1; done`;

// Every name begins with brood_, so that no variable of the command's is touched. Those are set only in the fork that
// becomes the command, since some, such as IFS and TMOUT, would change what the keepers do. A BusyBox that finds `ls`
// with no PATH would run such programs within its own fork, and so is given a path.
const FUNCTIONS = `
brood_send() {
  echo "$1" || (trap - PIPE; export brood_record="$1"; exec sh -c ${quoteForShell(INSIST)} ${TELLER_NAME})
}
brood_fail() { brood_tell failed "$@"; exit 1; }
brood_hello() { brood_tell hello $$ "@{20-}"; }
brood_try() {
  brood_file=$1
  [ -f "$1" ] && [ -x "$1" ] && return
  [ ! -e "$1" ] || brood_why=EACCES
  return 1
}
brood_find() {
  brood_why=ENOENT
  case $1 in */*) brood_try "$1"; return ;; esac
  brood_rest=$brood_path:
  while [ -n "$brood_rest" ]; do
    brood_folder=@{brood_rest%%:*} brood_rest=@{brood_rest#*:}
    brood_try "@{brood_folder:-.}/$1" && return
  done
  return 1
}
brood_status() {
  trap exit URG
  brood_said= brood_signal=
  while brood_line=; read -r brood_line; do
    case $brood_line in =*) break ;; ?*) brood_said=said ;; esac
  done
  brood_code=@{brood_line#=}
  [ -n "$brood_code" ] || return
  case $brood_code in 12[67])
    brood_find "$2" && IFS=' 	' read -r brood_line brood_rest <"$brood_file"
    case $brood_line in '#!') brood_line=#!@{brood_rest%% *} ;; esac
    case $brood_line in '#!/'*) [ -e "@{brood_line#??}" ] || brood_fail $1 interpreter "@{brood_line#??}" ;; esac
  esac
  [ $brood_code -le 128 ] || brood_signal=$(kill -l $brood_code)
  brood_tell ended $1 $brood_code "$brood_signal" $brood_said
}
brood_become() {
  trap - ${IGNORED}
  brood_prepare 2>/dev/null
  eval 'exec "$brood_file" "$@"' "$brood_streams" '3>&- 4>&- 5>&-'
}
brood_stage() {
  brood_index=$1 brood_streams=$2; shift 2
  case $1 in -*/*) brood_file=./$1 ;; -*) brood_find "$1" ;; *) brood_file=$1 ;; esac
  if [ -n "$brood_pathless" ] || PATH=/dev/null command -v ls >/dev/null; then brood_find "$brood_file"; fi
  shift
  { { (brood_become "$@"); echo "=$?"; } 2>&1 | brood_status $brood_index "$brood_file"; } 5>&1
}`;

const EXPORTED_NAMES = `$(awk 'BEGIN { for (name in ENVIRON) if (name ~ /^[A-Za-z_][A-Za-z0-9_]*$/) print name }')`;

/**
 * The script that runs a job, for `sh -s`. Its records go to both streams, so that each says for itself where the
 * command's bytes begin, and that all of them have arrived:
 *
 * - `hello PID START`: all is ready. It then waits for a line, after which its stdin is the command's.
 * - `ended STAGE CODE SIGNAL said`: `said` is there if the shell remarked on the ending, as it does for a signal.
 * - `failed STAGE WHY…`: the stage could not start.
 */
export function commandScript(job: FarJob, token: string): string {
  const lines = [
    `brood_tell() { brood_send "${token}$*" >&4; brood_send "${token}$*" >&3; }`,
    'exec 3>&1 4>&2 2>/dev/null',
    template(FUNCTIONS),
    'brood_stat=; [ ! -r /proc/self/stat ] || read -r brood_stat </proc/self/stat',
    ...(job.cwd === undefined ? [] : [enter(job.cwd)]),
    ...(job.umask === undefined ? [] : [`umask ${job.umask.toString(8).padStart(3, '0')}`]),
    ...environment(job),
    ...job.stages.map(
      ([program], at) => `brood_find ${quoteForShell(program as string)} || brood_fail ${at} $brood_why`,
    ),
    `trap '' ${IGNORED}`,
    'trap exit URG',
    `brood_hello \${brood_stat##*) }`,
    'read -r brood_line || exit',
    job.stages.map((words, at) => stage(job, words, at)).join(' | '),
    'exit 0',
  ];
  return scriptOf(lines);
}

function enter(cwd: string): string {
  // `./` keeps CDPATH, and a name such as `-`, from meaning something else.
  const path = quoteForShell(cwd.startsWith('/') ? cwd : `./${cwd}`);
  const why = `[ -d ${path} ] && brood_fail 0 cwd EACCES; [ -e ${path} ] && brood_fail 0 cwd ENOTDIR`;
  // Without -P the shell would cancel `..` against the name before it, which may be a link, or missing.
  const flags = cwd.split('/').includes('..') ? '-P ' : '';
  return `cd ${flags}${path} || { ${why}; brood_fail 0 cwd ENOENT; }`;
}

/** `export` is built in, so no value is ever an argument of a process. */
function environment(job: FarJob): string[] {
  const { env, inheritEnv } = job;
  const changes = [...env].map(([name, value]) => {
    const change = value === undefined ? `unset ${name}` : `export ${name}=${quoteForShell(value)}`;
    return `command ${change} || brood_fail 0 env ${name}`;
  });
  const start = inheritEnv ? 'TMOUT=$brood_tmout' : 'command unset $brood_names';
  const path = env.get('PATH');
  const hasPath = path !== undefined || (inheritEnv && !env.has('PATH'));
  return [
    // A command that has no PATH is looked up in the far side's own.
    `brood_path=${path === undefined ? '$PATH' : quoteForShell(path)} brood_pathless=${hasPath ? '' : 1}`,
    ...(inheritEnv ? [] : [`brood_names=${EXPORTED_NAMES}`]),
    `brood_prepare() {\n${[start, ...changes, marking(job)].join('\n')}\n}`,
    // A trial, so that a variable which the shell refuses keeps every stage from starting.
    ...(env.size > 0 ? ['(brood_prepare; exit 0) || exit'] : []),
  ];
}

/** A daemon that sets its title overwrites its environment, but keeps its limits. Linux does not enforce this one. */
function marking({ marker, inheritEnv }: FarJob): string {
  if (marker === undefined) return ':';
  const limit = `[ -z "$brood_stat" ] || ulimit -S -m ${marker / 1024}`;
  return inheritEnv ? `export BROOD_TREE="$BROOD_TREE{${marker}}"; ${limit}` : limit;
}

/** In the keepers, 3 and 4 are the transport's outputs, and 5 is the pipe to the next stage. */
function stage({ stages, streams }: FarJob, words: readonly string[], at: number): string {
  const [input, output, error] = streams;
  const to = (target: typeof output): string =>
    target === 'null' ? '/dev/null' : target === 'closed' ? '&-' : `&${Number(target) + 2}`;
  const from = at > 0 || input === 0 ? '' : `<${to(input)} `;
  const redirections = `${from}>${at < stages.length - 1 ? '&5' : to(output)} 2>${to(error)}`;
  return `brood_stage ${at} '${redirections}' ${words.map(quoteForShell).join(' ')}`;
}
