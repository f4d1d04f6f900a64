/** The build turns such an import into a function that loads the text of that program. */
declare module '*?thread' {
  const load: () => string;
  export default load;
}
