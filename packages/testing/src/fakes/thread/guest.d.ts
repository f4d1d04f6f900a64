/** The build turns such an import into the text of a function that defines that module. */
declare module '*?guest' {
  const text: string;
  export default text;
}
