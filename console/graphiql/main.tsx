import { GraphiQL } from 'graphiql';
import { createRoot } from 'react-dom/client';
import { fieldsOf, loadCredentials } from '../api/credentials.js';
import { request } from '../api/http.js';
import { ExampleSubjects, examplesFor } from './examples.js';
import { fetcherFor } from './fetcher.js';
import 'graphiql/style.css';
import './page.css';

const identity = fieldsOf(loadCredentials());
// A caller who is not signed in still gets the editor, and the examples that name no workflow.
const { workflowTypes } = await request(ExampleSubjects, {}, identity).catch(() => ({ workflowTypes: [] }));

const root = document.getElementById('root');
if (root) {
  createRoot(root).render(
    <GraphiQL fetcher={fetcherFor(identity)} defaultQuery={examplesFor(workflowTypes)}>
      <GraphiQL.Logo>
        <a className="graphiql-logo-link" href="./">
          FSE console
        </a>
      </GraphiQL.Logo>
    </GraphiQL>,
  );
}
