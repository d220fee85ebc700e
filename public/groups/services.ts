// `services`, of `headrace/pipeline`.
export { askApi } from '../../lib/download/api.ts';
export { downloadHttp as download } from '../../lib/download/http.ts';
export { recall as findDownloaded } from '../../lib/download/memory.ts';
export { serviceUrl as urlOf } from '../../lib/download/service.ts';
