packages:
  - packages/*

# npm installs this repository from a git URL and rejects `workspace:` ranges,
# so the packages name each other by plain ranges and pnpm links them.
linkWorkspacePackages: true
saveWorkspaceProtocol: false
