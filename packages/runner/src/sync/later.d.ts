/** The build turns such an import into a function that loads that module on first use, without `await`. */
declare module '*?later' {
  const load: <Module>() => Module;
  export default load;
}
