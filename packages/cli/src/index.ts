export { accept } from './definition/accept.ts';
export type { Acceptor, AcceptSpec } from './definition/acceptor.ts';
export { type Arg, arg } from './definition/arg.ts';
export type { Candidate, Completer, CompletionRequest } from './definition/completer.ts';
export { load, loadGit, loadPackage } from './definition/external.ts';
export { type Flag, flag, type LongDesc } from './definition/flag.ts';
export { type Mixin, mixin } from './definition/mixin.ts';
export {
  type ExternalTools,
  type FlagGroup,
  type GitTools,
  type ParsingOptions,
  type Tool,
  type ToolCall,
  type ToolDefinition,
  type ToolEntry,
  type ToolSource,
  tool,
} from './definition/tool.ts';
export type { ArgInfo, FlagInfo, ListOptions, ToolInfo } from './help/tool-info.ts';
export type { GitCacheEntry } from './loading/git-cache.ts';
export { gitCache } from './loading/git-cache-access.ts';
export { addVerbosityFlags } from './middleware/add-verbosity-flags.ts';
export { applyConfig } from './middleware/apply-config.ts';
export { defaultMiddleware } from './middleware/default-middleware.ts';
export { handleUsageErrors } from './middleware/handle-usage-errors.ts';
export { setDefaultDescriptions } from './middleware/set-default-descriptions.ts';
export { type HelpOptions, showHelp } from './middleware/show-help.ts';
export { showRootVersion } from './middleware/show-root-version.ts';
export { type Exec, type ExecOptions, exec, type ToolRunOptions } from './mixins/exec.ts';
export { type Terminal, terminal } from './mixins/terminal.ts';
export { ToolError } from './mixins/tool-error.ts';
export { UsageError, type UsageProblem } from './parsing/usage-error.ts';
export { Cli } from './running/cli.ts';
export type { CliOptions, RunOptions, SearchOptions, SourceOptions } from './running/cli-options.ts';
export type { Context, Environment, Input, Output } from './running/context.ts';
export { ContextualError, type ErrorHandler, standardErrorHandler } from './running/contextual-error.ts';
export { Interruption } from './running/interruption.ts';
export type { Logger, LogLevel } from './running/logger.ts';
export type { Middleware } from './running/middleware.ts';
export { painter, type Style } from './running/paint.ts';
export { type CleanOptions, clean } from './templates/clean.ts';
export { type PackageScriptsOptions, packageScripts } from './templates/package-scripts.ts';
