/**
 * An argument of the shell that runs a command. Its forks have it too, and so are told from the command's own. It is
 * random, so that no command has it by chance.
 */
export const KEEPER_NAME = `brood-command-${process.getBuiltinModule('node:crypto').randomBytes(6).toString('hex')}`;

/** The last argument of a keeper whose children are keepers too, whatever they are called. */
export const TELLER_NAME = `${KEEPER_NAME}-teller`;

/** Prints the process table for SURVEY. grep names the file on each line, so no process's name can forge one. */
export const TABLE = `
table() {
  if [ -z "$proc" ]; then
    ps -A -ww -o pid= -o ppid= -o pgid= -o stat= -o lstart= -o args=
    return
  fi
  grep -as '' /proc/[0-9]*/stat /dev/null
  grep -aso 'BROOD_TREE=[{}0-9]*' /proc/[0-9]*/environ /dev/null
  grep -s '^Max resident set  *[0-9]' /proc/[0-9]*/limits /dev/null
  grep -aso '${KEEPER_NAME}[a-z-]*' /proc/[0-9]*/cmdline /dev/null
  [ -z "$attached" ] || ls -l /proc/[0-9]*/fd/[12]
}`;

/**
 * The rules of core's tree/membership.ts, in awk: a tree is what its claims cover, what has its marker, and in turn
 * the children, groups and sessions of those. A claim is `pid:start`, so that a pid which was reused is no member.
 * The root and its forks are the tree's keepers, which must outlive a stop to tell how the command ended. A fork that
 * has the marker is the command: bash runs a script that has no `#!` line without executing anything.
 *
 * For each line `tree ID ROOT REACH MARKER CLAIMS…` it prints `seen ID 'CLAIMS' 'MEMBERS' 'KEEPERS' 'EMPTY GROUP'`.
 * Parents come first: a shell that saw its child die before it was signalled itself would go on to its next command.
 */
export const SURVEY = String.raw`
function add(pid, isDead, itsParent, itsGroup, itsSession, itsStart) {
  dead[pid] = isDead; parent[pid] = itsParent; group[pid] = itsGroup; session[pid] = itsSession
  gsub(/[^0-9A-Za-z]/, "", itsStart); start[pid] = "t" itsStart
}
function take(pid) { if ((pid in start) && !(pid in found)) { found[pid] = 1; queue[++last] = pid } }
function takeLed(id,  list, count) {
  if (reach != "roots") for (count = split(led[id], list, " "); count > 0; count--) take(list[count])
}
function noteName(pid) { named[pid] = 1; if (/${TELLER_NAME}$/) tellers[pid] = 1 }
function isMarked(pid) { return (pid in marks) && index(marks[pid], marker) }
function isKeeper(pid,  depth) {
  while (pid != root && ((pid in named) || (parent[pid] in tellers)) && !isMarked(pid) && depth++ < 9) pid = parent[pid]
  return pid == root && hasRoot
}
function depthOf(pid,  depth) {
  for (depth = 0; (parent[pid] in found) && depth < last; depth++) pid = parent[pid]
  return depth
}
function isFile(name) { return name == "" || (name ~ /^\// && name !~ /^\/dev\/(pts\/|tty)/) }
function hasLetGo(pid, by,  fd, isOwn) {
  for (fd = 1; fd <= 2; fd++) {
    if (!isFile(output[pid, fd])) return 0
    if (output[pid, fd] != output[by, 1] && output[pid, fd] != output[by, 2]) isOwn = 1
  }
  return isOwn
}
function survey(line,  word, words, at, claim, pid, list, count, claims, members, keepers, isLed) {
  words = split(line, word, " "); root = word[3]; reach = word[4]; marker = word[5]; last = hasRoot = 0
  split("", found); split("", gone); split("", homes)
  for (at = 6; at <= words; at++) {
    split(word[at], claim, ":"); pid = claim[1]
    if (!(pid in start)) { gone[pid] = 1; if (pid == root && claim[2] != "gone") takeLed(pid) }
    else if (claim[2] == start[pid] || claim[2] == "t") { take(pid); takeLed(pid); if (pid == root) hasRoot = 1 }
  }
  for (pid in found) homes[session[pid]] = 1
  if (reach != "roots") for (pid in marks) {
    if ((pid in start) && isMarked(pid) && (reach == "all" || (session[pid] in homes))) take(pid)
  }
  for (at = 1; at <= last; at++) {
    pid = queue[at]; takeLed(pid)
    if (gone[group[pid]] == 1) { gone[group[pid]] = 2; takeLed(group[pid]) }
    if (gone[session[pid]] == 1) { gone[session[pid]] = 2; takeLed(session[pid]) }
    for (count = split(children[pid], list, " "); count > 0; count--) {
      if (isKeeper(pid) || reach == "all") take(list[count])
      else if (reach == "attached" && (session[list[count]] == session[pid] || !hasLetGo(list[count], pid))) take(list[count])
    }
  }
  split("", level)
  for (pid in found) {
    claims = claims " " pid ":" start[pid]
    if (dead[pid]) continue
    if (isKeeper(pid)) keepers = keepers " " pid
    else { at = depthOf(pid); level[at] = level[at] " " pid }
  }
  for (at = 0; at <= last; at++) members = members level[at]
  for (pid in gone) if (gone[pid] == 2) claims = claims " " pid ":gone"
  isLed = reach == "roots" || (root in start) || led[root] != ""
  printf "seen %s \047%s\047 \047%s\047 \047%s\047 \047%s\047\n", word[2], claims, members, keepers, isLed ? "" : root
}
$1 == "tree" { trees[++treeCount] = $0; next }
!proc {
  if ($1 $2 $3 !~ /^[0-9]+$/ || ($1 in start)) next
  add($1, $4 ~ /^Z/, $2, $3, $3, $6 $7 $8 $9)
  if (/ ${KEEPER_NAME}[a-z-]*$/) noteName($1)
  next
}
/^l/ { split($0, part, "/"); sub(/^[^>]*> /, ""); output[part[3], part[5] + 0] = $0; next }
!/^\/proc\/[0-9]+\// { next }
{ split($0, part, "/") }
part[4] ~ /^stat:/ { if (sub(/^.*\) /, "")) add(part[3], $1 ~ /[ZX]/ && $18 < 2, $2, $3, $4, $20); next }
part[4] ~ /^cmdline:/ { noteName(part[3]); next }
{ marks[part[3]] = marks[part[3]] $0 }
END {
  if (!(self in start)) exit
  for (each in start) {
    children[parent[each]] = children[parent[each]] " " each
    led[group[each]] = led[group[each]] " " each
    led[session[each]] = led[session[each]] " " each
  }
  for (each = 1; each <= treeCount; each++) survey(trees[each])
}`;
