// node fault.js CONTENDER LINE OPTIONS: runs a shell line, and prints how the call settled.
const [contender, line, options] = process.argv.slice(2);
const { shell } = await import(`../contenders/${contender}.js`);

console.log(JSON.stringify(await shell(line, JSON.parse(options)).catch(() => null)));
// It stays, so that what is left can be counted before any cleanup at exit.
setInterval(() => {}, 1000);
