import { headrace, realData, runParts } from './harness.js';

const data = (path) => realData(`air/${path}`);

async function show(name, flags) {
  const { metrics, best, details, seconds } = await headrace(['run', 'air', ...flags]);
  const scores = Object.entries(metrics).map(
    ([model, { r2, rmse }]) => `${model} ${r2.toFixed(3)} / ${rmse.toFixed(2)}`,
  );
  console.log(
    `${name}, R² / RMSE: ${scores.join(', ')}; best ${best}; interval covers ${details.intervalCoverage.toFixed(2)}; ${seconds.toFixed(0)} s`,
  );
}

await runParts({
  stateair: () =>
    show('stateair', ['--pm25', data('stateair'), '--test-from', '2015-07-03', '--test-to', '2016-07-02']),
  prsa: () => show('UCI PRSA', ['--pm25', data('uci-prsa'), '--test-from', '2014-01-01']),
  abidjan: () =>
    show('Abidjan', [
      ...['--pm25', data('west-africa-2023/pm25/Abidjan_2023_YTD.csv.gz'), '--lat', 5.36, '--lon', -4.01],
      ...['--images', data('west-africa-2023/modis-terra-truecolor'), '--image-bounds', '-36,-18,0,18'],
    ]),
});
