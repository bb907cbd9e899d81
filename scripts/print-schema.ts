import { writeFileSync } from 'node:fs';
import { printSchema } from 'graphql';
import { getSchema } from '../schema/index.js';

writeFileSync('schema/schema.graphql', `${printSchema(getSchema())}\n`);
