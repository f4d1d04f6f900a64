import { quoteForShell } from '@brood/core/internal';
import { scriptOf, template } from './script.ts';
import { SURVEY, TABLE } from './survey.ts';

export const GUARDIAN_NAME = 'brood-far-guardian';

/** Each line that we send calls one of these. All but `drop` and `signals` answer with one record. */
const ORDERS = String.raw`
beat() { kill -s USR1 $watchdog; tell ok; }
start_in() { start=@{20}; }
watch() {
  id=$1 root=$2 started=$3
  if [ -n "$proc" ]; then
    stat=; read -r stat </proc/$root/stat
    start_in @{stat##*) }
    [ "$start" = "$started" ] || { tell unseen; return; }
  fi
  [ $root != $$ ] && kill -s 0 $root || { tell unseen; return; }
  [ "$4" != attached ] || attached=1
  eval "tree_$id='$root $4 $5' claims_$id=$root:t$started signal_$id=$6 grace_$id=$7"
  ids="$ids$id "
  tell ok
}
drop() {
  case $ids in *" $1 "*) ids="@{ids%% $1 *} @{ids#* $1 }" ;; esac
  unset tree_$1 claims_$1 signal_$1 grace_$1 signals_$1
}
signals() { eval "signals_$1='$2'"; }
look() { answer=; survey report "$@"; tell "ok$answer"; }
report() {
  eval "signals=\$signals_$1 signals_$1="
  for signal in $signals; do
    case $signal in
      sweep) [ -n "$3" ] || [ -z "$5" ] || kill -s KILL -- -$5 ;;
      CONT) kill -s CONT $3 $4 ;;
      *) [ -z "$3" ] || kill -s $signal $3 ;;
    esac
  done
  answer="$answer #$1$3"
}
seen() { eval "claims_$1=\$2"; $then "$@"; }
survey() {
  then=$1; shift
  eval "$({ for id do eval "echo tree $id \$tree_$id \$claims_$id"; done; table; } | awk -v self=$$ -v proc=$proc "$rules")"
}`;

/**
 * What core's tree/stop-tree.ts does, for when we are gone. Times are hundredths of a second. The keepers are first
 * told to report nothing, or a command that exits with 0 when it is stopped might yet pass for a success.
 */
const LAST_RITES = String.raw`
clock() {
  if [ -n "$proc" ] && read -r now idle </proc/uptime; then now=$((@{now%.*} * 100 + 1@{now#*.} - 100))
  else now=$((now + $1)); fi
}
stop() {
  eval "signal=\$signal_$1 grace=\$grace_$1 asked=\$asked_$1 empty=\@{empty_$1:-0}"
  [ -z "$4" ] || kill -s URG $4
  if [ -z "$3" ]; then
    eval "empty_$1=$((empty + 1))"
    if [ $empty = 0 ]; then :
    elif [ -n "$4" ]; then kill -s KILL $4; eval "empty_$1=0"
    else [ -z "$5" ] || kill -s KILL -- -$5; drop $1
    fi
    return
  fi
  eval "empty_$1=0"
  if [ $waited -gt $((grace + 500)) ] && [ -n "$asked" ]; then kill -s KILL $3 $4; drop $1; return; fi
  if [ $waited -ge $grace ] && [ -n "$asked" ]; then kill -s KILL $3; return; fi
  for pid in $3; do case "$asked " in *" $pid "*) return ;; esac; done
  kill -s $signal $3; kill -s CONT $3 $4
  eval "asked_$1=\$3"
}
finish() {
  trap '' HUP TERM URG
  kill -s USR2 $watchdog
  exec >/dev/null
  [ "$ids" = ' ' ] || (
    now=0; clock 0; began=$now waited=0
    while survey stop $ids; [ "$ids" != ' ' ]; do
      if sleep 0.05; then clock 5; else sleep 1; clock 100; fi
      waited=$((now - began))
    done
  )
  wait
  exit 0
}`;

/**
 * The far guardian, for `sh -s`. It finds and signals trees on our orders, and stops those that it still watches
 * once its input ends, or has had no `beat` for `silence` seconds. It uses no file.
 *
 * The watchdog speaks by SIGURG, which would do nothing to a stranger that had come by the guardian's pid. It then
 * stays and repeats that, since bash goes on with `read` if the signal comes together with a SIGCHLD.
 * The Korn shell leaves `read` only for a signal that is fatal by default, hence the last.
 */
export function guardianScript(token: string, silence: number): string {
  const main = `
tell() { echo "${token}$1"; }
refuse() { tell "unfit $1"; exit 1; }
LC_ALL=C; export LC_ALL; unset IFS; cd /
proc= attached= ids=' '
if [ -r /proc/self/stat ]; then
  read -r pid stat </proc/self/stat
  [ "$pid" = $$ ] || refuse 'its /proc is that of another pid namespace'
  proc=1 tools='awk grep ls sleep'
else tools='awk ps sleep'
fi
for tool in $tools; do command -v $tool >/dev/null || refuse "it has no $tool"; done
exec 2>/dev/null
trap '' INT QUIT PIPE TSTP
(
  trap : USR1
  trap 'kill -s KILL $!; wait; exit' USR2
  tell hello
  exec >/dev/null
  until sleep ${silence} & wait $!; do kill -s KILL $!; wait $!; done
  for signal in URG URG HUP; do
    [ -z "$proc" ] || { read -r pid name state parent rest </proc/self/stat; [ "$parent" = $$ ] || exit; }
    kill -s $signal $$ || exit
    sleep 1 & wait $!
  done
) &
watchdog=$!
trap finish HUP TERM URG
while read -r order; do eval "$order"; done
finish`;
  return scriptOf([`rules=${quoteForShell(SURVEY)}`, template(TABLE + ORDERS + LAST_RITES), main]);
}
