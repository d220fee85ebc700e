// Every process needs Zod, and Node takes a tenth of a second longer to load its 95 modules than this one.
export { z } from 'zod';
