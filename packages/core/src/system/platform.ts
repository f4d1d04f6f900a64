export function isLinux(): boolean {
  return process.platform === 'linux' || process.platform === 'android';
}
