export { accept } from './definition/accept.ts';
export { arg } from './definition/arg.ts';
export { ContextualError, type ErrorHandler } from './definition/contextual-error.ts';
export { type Defining, define } from './definition/define.ts';
export { load, loadGit, loadPackage, loadProject } from './definition/external.ts';
export { flag } from './definition/flag.ts';
export { Interruption } from './definition/interruption.ts';
export { mixin } from './definition/mixin.ts';
export type {
  Acceptor,
  AcceptSpec,
  Arg,
  CliOptions,
  Completer,
  CompletionRequest,
  Context,
  Flag,
  Middleware,
  Mixin,
  Tool,
  ToolDefinition,
  ToolEntry,
} from './definition/model.ts';
export { inOrder } from './definition/needs.ts';
export type {
  Candidate,
  ExternalTools,
  FlagGroup,
  GitTools,
  LongDesc,
  ParsingOptions,
  SearchOptions,
  SourceOptions,
  ToolCall,
  ToolSource,
} from './definition/settings.ts';
export type { Environment, Input, Logger, LogLevel, Output, RunOptions } from './definition/surroundings.ts';
export { tool } from './definition/tool.ts';
export type { ArgInfo, FlagInfo, ListOptions, ToolInfo } from './definition/tool-info.ts';
export { UsageError, type UsageProblem } from './definition/usage-error.ts';
export { Cli } from './facade/cli.ts';
export type { GitCacheEntry } from './loading/git-cache.ts';
export { gitCache } from './loading/git-cache-access.ts';
export { addVerbosityFlags } from './middleware/add-verbosity-flags.ts';
export { applyConfig } from './middleware/apply-config.ts';
export { defaultMiddleware } from './middleware/default-middleware.ts';
export { handleUsageErrors } from './middleware/handle-usage-errors.ts';
export { setDefaultDescriptions } from './middleware/set-default-descriptions.ts';
export { type HelpOptions, showHelp } from './middleware/show-help.ts';
export { showRootVersion } from './middleware/show-root-version.ts';
export { exec } from './mixins/exec.ts';
export type { Exec, ExecOptions, ToolRunOptions } from './mixins/exec-types.ts';
export { type Terminal, terminal } from './mixins/terminal.ts';
export { ToolError } from './mixins/tool-error.ts';
export { standardErrorHandler } from './output/errors.ts';
export { painter, type Style } from './output/paint.ts';
export { type CleanOptions, clean } from './templates/clean.ts';
export { type PackageScriptsOptions, packageScripts } from './templates/package-scripts.ts';
export { task } from './templates/task.ts';
