/** The build turns such an import into the text of that program. */
declare module '*?script' {
  const text: string;
  export default text;
}
