// Keeps a server under load until its standard input closes, and then prints how each request ended.
const [url] = process.argv.slice(2);
const outcomes = {};
let isStopping = false;
process.stdin.resume().on('end', () => (isStopping = true));

const ASKED = {
  scale: { body: (x) => ({ instances: [{ x, mode: 'plain' }] }), right: (x, version) => x * version },
  total: { body: (x) => ({ inputs: { extraAmount: x } }), right: (x, version) => 100 * version + x },
};

async function lane(name, pause) {
  for (let x = 1; !isStopping; x++) {
    const outcome = await fetch(`${url}/v1/models/${name}:predict`, {
      method: 'POST',
      body: JSON.stringify(ASKED[name].body(x)),
    })
      .then((response) => response.json())
      .then(({ error, model, predictions, outputs = predictions }) => {
        if (error) return error;
        return outputs[0].predicted === ASKED[name].right(x, model.version) ? `${name} ${model.version}` : 'wrong';
      }, String);
    outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

await Promise.all([...Array.from({ length: 4 }, () => lane('scale', 10)), lane('total', 200)]);
console.log(JSON.stringify(outcomes));
