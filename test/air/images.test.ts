import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { dayInName } from '../../activities/air/images/file-date.ts';
import { tilesOf } from '../../activities/air/images/gibs.ts';
import { PICTURES, SIZE } from '../../activities/air/images/picture.ts';
import { viewOf } from '../../activities/air/images/view.ts';
import * as steps from '../../activities/air/steps.ts';
import { formatDay, parseDay } from '../../lib/time.ts';
import { describeRealData } from '../support/files.ts';
import { serveHttp } from '../support/http-server.ts';
import { stepBench } from '../support/steps.ts';

const BEIJING = [114, 37, 118, 41];
const DAY = parseDay('2016-02-15');
const plain = (background, size = 512) => sharp({ create: { width: size, height: size, channels: 3, background } });
const colourAt = ({ pixels }, x, y) =>
  [...pixels.subarray(3 * (y * SIZE + x), 3 * (y * SIZE + x + 1))].map((value) => Math.round(value / 255));
const XML = '<?xml version="1.0"?><ExceptionReport><Exception exceptionCode="TileOutOfRange"/></ExceptionReport>';

describe("GIBS's grid", () => {
  it.each([
    [4, [2, 16], [2, 2, 16, 16]],
    [5, [5, 32], [5, 5, 32, 33]],
    [6, [11, 65], [10, 11, 65, 66]],
    [7, [22, 131], [21, 23, 130, 132]],
    [8, [44, 263], [43, 47, 261, 264]],
  ])('places Beijing at level %d', (level, [row, column], [top, bottom, left, right]) => {
    expect(tilesOf([116.47, 39.95, 116.47, 39.95], level)).toMatchObject([{ row, column }]);
    const tiles = tilesOf(BEIJING, level);
    expect([tiles[0], tiles.at(-1)]).toMatchObject([
      { row: top, column: left },
      { row: bottom, column: right },
    ]);
  });
});

describe('downloading tiles', () => {
  it('stitches them, counts what is not there, waits when told to, and asks again only for days that failed', async () => {
    const [red, blue, black] = await Promise.all(
      ['red', 'blue', 'black'].map((colour) => plain(colour).jpeg().toBuffer()),
    );
    let [ready, busy] = [false, true];
    const { url, requests } = await serveHttp((request, response) => {
      const day = dayInName(request.url) - DAY;
      if (day === 5 && busy) response.writeHead(429, { 'retry-after': '7' }).end();
      else if (day === 1 && !ready) response.end(black);
      else if (day === 2) response.writeHead(404).end();
      else if (day === 3) response.writeHead(400, { 'content-type': 'text/xml' }).end(XML);
      else response.end(day === 4 ? XML : request.url.endsWith('/32.jpg') ? red : blue);
    });
    const bench = await stepBench({ HEADRACE_GIBS_URL: url });
    const input = {
      view: viewOf({ box: BEIJING, layer: 'true-color' }, false),
      days: { from: DAY, to: DAY + 6 },
      optional: false,
    };
    await expect(bench.run(steps.tiles, input)).rejects.toMatchObject({ nextRetryDelay: 7000, nonRetryable: false });
    expect(requests[0].url).toBe(
      '/wmts/epsg4326/best/MODIS_Terra_CorrectedReflectance_TrueColor/default/2016-02-15/250m/5/5/32.jpg',
    );

    busy = false;
    const first = await bench.run(steps.tiles, input);
    const pictures = await bench.artifacts.load(PICTURES, first.pictures);
    expect(pictures.map(({ fault }) => fault)).toEqual([undefined, 'black', 'missing', 'missing', 'broken', undefined]);
    expect(first.failure).toContain('400');
    // The tiles meet at 117°E, three quarters of the way across.
    expect([colourAt(pictures[0], 47, 63), colourAt(pictures[0], 48, 0)]).toEqual([
      [1, 0, 0],
      [0, 0, 1],
    ]);

    [ready, requests.length] = [true, 0];
    const later = await bench.artifacts.load(PICTURES, (await bench.run(steps.tiles, input)).pictures);
    expect([later[1].fault, [...new Set(requests.map(({ url }) => dayInName(url) - DAY))]]).toEqual([
      undefined,
      [1, 2, 3, 4],
    ]);
  });
});

describe('a GIBS layer', () => {
  const LAYERS = {
    MODIS_Terra_SurfaceReflectance_Bands143: ['500m', 7, 'jpg'],
    MODIS_Combined_MAIAC_L2G_AerosolOpticalDepth: ['1km', 6, 'png'],
    'GOES-East_ABI_GeoColor': ['1km', 6, 'png'],
    MODIS_Terra_Aerosol: ['2km', 5, 'png'],
  };

  /** Like GIBS, it serves a layer in one tile matrix set and one format, and says what is wrong with any other request. */
  async function download(layer) {
    const tile = await plain('red').png().toBuffer();
    const { url, requests } = await serveHttp((request, response) => {
      const [name, , , matrixSet, level, , , extension] = request.url.split(/[/]|\.(?=\w+g$)/).slice(4);
      const [ownSet, deepest, ownExtension] = LAYERS[name] ?? [];
      const fault =
        (!ownSet && 'LAYER does not exist') ||
        (matrixSet !== ownSet && 'TILEMATRIXSET is invalid for LAYER') ||
        (extension !== ownExtension && 'FORMAT is invalid for LAYER') ||
        (level > deepest && 'Invalid TILEMATRIX');
      const report = `<?xml version="1.0"?><ExceptionReport><Exception exceptionCode="InvalidParameterValue"><ExceptionText>${fault}</ExceptionText></Exception></ExceptionReport>`;
      response.writeHead(fault ? 400 : 200).end(fault ? report : tile);
    });
    const bench = await stepBench({ HEADRACE_GIBS_URL: url });
    // So small a box takes the deepest level that a layer has.
    const view = viewOf({ box: [116.4, 39.9, 116.5, 40], layer }, false);
    const input = { view, days: { from: DAY, to: DAY + 3 }, optional: false };
    const { pictures, failure } = await bench.run(steps.tiles, input);
    const faults = (await bench.artifacts.load(PICTURES, pictures)).map(({ fault }) => fault);
    const paths = requests.splice(0).map((request) => request.url);
    await bench.run(steps.tiles, input);
    return { faults, failure, paths, askedAgain: requests.length };
  }

  it.each(Object.entries(LAYERS))('%s is downloaded as it is published: %j', async (layer, [matrixSet, deepest]) => {
    const { faults, failure, paths, askedAgain } = await download(layer);
    expect([faults, failure, askedAgain]).toEqual([[undefined, undefined, undefined], undefined, 0]);
    // Only the first day is spent on finding that out.
    for (const path of paths.filter((path) => dayInName(path) > DAY))
      expect(path).toContain(`/${matrixSet}/${deepest}/`);
  });

  it("that does not exist is reported in GIBS's own words", async () => {
    expect(await download('Nonsense')).toMatchObject({
      faults: ['missing', 'missing', 'missing'],
      failure: expect.stringContaining('400 Bad Request: "LAYER does not exist"'),
    });
  });
});

describe("a user's images", () => {
  it('are cropped around the city, whatever their kind, and faults are counted', async () => {
    const bench = await stepBench();
    const corner = { input: await plain('lime', 200).png().toBuffer(), left: 200, top: 0 };
    const contents = {
      'a_2016-02-15.png': await plain('black', 400).composite([corner]).png().toBuffer(),
      '20160216.tif': await plain('white').greyscale().tiff().toBuffer(),
      'MOD.A2016048.jpg': XML,
      '2016_02_18.jpg': '',
      '2016_02_18.wld': '1',
      'logo.png': '',
    };
    const files = await Promise.all(Object.entries(contents).map(([name, content]) => bench.file(name, content)));
    const cropAt = async (lat, lon) => {
      const { pictures, undated } = await bench.run(steps.crop, {
        files,
        view: viewOf({ lat, lon, imageBounds: [0, 0, 20, 20], layer: 'true-color' }, true),
      });
      expect(undated).toEqual(['logo.png']);
      return bench.artifacts.load(PICTURES, pictures);
    };
    const pictures = await cropAt(19, 11);
    expect(pictures.map(({ day, fault }) => [day - DAY, fault])).toEqual([
      [0, undefined],
      [1, undefined],
      [2, 'broken'],
      [3, 'broken'],
    ]);
    expect([colourAt(pictures[0], 5, 30), colourAt(pictures[0], 30, 30), colourAt(pictures[1], 63, 63)]).toEqual([
      [0, 0, 0],
      [0, 1, 0],
      [1, 1, 1],
    ]);
    expect([(await cropAt(15, 9))[0].fault, (await cropAt(5, 15))[0].fault]).toEqual(['mostly black', 'black']);
  });

  it('must cover the city', () => {
    expect(() => viewOf({ lat: -4, lon: 5, imageBounds: [-36, -18, 0, 18], layer: 'true-color' }, true)).toThrow(
      /outside --image-bounds/,
    );
  });
});

describeRealData('real downloads', 'air', (data) => {
  it('are told apart: blank, broken and usable', async () => {
    const bench = await stepBench();
    const paths = ['bad-downloads', 'beijingtomorrow'].flatMap((folder) =>
      readdirSync(join(data, 'gibs-samples', folder)).map((name) => join(data, 'gibs-samples', folder, name)),
    );
    const tile = join(
      data,
      'west-africa-2023/modis-terra-truecolor/MODIS_Terra_CorrectedReflectance_TrueColor_2023-01-01_3_4_2.jpg',
    );
    const files = await Promise.all([...paths.filter((path) => !path.includes('/aerosol')), tile].map(bench.fileAt));
    const pictures = await bench.artifacts.load(
      PICTURES,
      (await bench.run(steps.crop, { files, view: { sparse: false } })).pictures,
    );
    expect(pictures.map(({ day, fault }) => [formatDay(day), fault])).toEqual([
      ['2023-02-01', 'broken'],
      ['2024-09-29', 'broken'],
      ['2012-06-22', 'black'],
      ['2023-01-01', undefined],
    ]);
  });
});
