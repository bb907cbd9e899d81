const client = {
  preset: 'client' as const,
  presetConfig: { fragmentMasking: false },
  config: {
    documentMode: 'string',
    useTypeImports: true,
    enumsAsTypes: true,
    strictScalars: true,
    scalars: { DateTime: 'string', StringMap: 'Record<string, string>' },
  },
};

/** Types each `graphql(...)` operation against the printed schema, and fails on one that does not fit it. */
export default {
  emitLegacyCommonJSImports: false,
  schema: 'schema/schema.graphql',
  generates: {
    'console/generated/': { ...client, documents: ['console/**/*.{ts,tsx}', '!console/generated/**'] },
    'src/client/generated/': {
      ...client,
      config: { ...client.config, skipTypename: true, avoidOptionals: { field: true } },
      documents: ['src/client/documents.ts'],
    },
    'test/generated/': { ...client, documents: ['test/support/*.ts'] },
  },
};
