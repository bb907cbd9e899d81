import { type ReactNode, useMemo, useState } from 'react';
import { useTask } from '../api/use-task.js';
import { Start } from '../events/mutations.js';
import type { DefinitionFragment } from '../generated/graphql.js';
import { suggestKey } from '../object/suggestions.js';
import { links } from '../routing/route.js';
import { navigate } from '../routing/use-route.js';
import { useSession } from '../session/session.js';
import { choicesOf, SelectField, TextField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { Refusal } from '../ui/notice.js';

/** The first step: start a workflow on a fresh key, and go to where its events are. */
export function QuickStart({
  workflows,
  first,
}: {
  workflows: DefinitionFragment[];
  first: DefinitionFragment;
}): ReactNode {
  const { gateway } = useSession();
  const { busy, error, run } = useTask();
  const [name, setName] = useState<string>();
  const [typed, setTyped] = useState<{ type?: string; key?: string }>({});
  const workflow = workflows.find((each) => each.name === name) ?? first;
  const type = typed.type ?? workflow.businessObjectTypes[0] ?? 'Item';
  const suggestion = useMemo(() => suggestKey(type), [type]);
  const key = typed.key ?? suggestion;
  // A start that reads context needs its fields, which the business object's view has.
  const needsContext = workflow.contextKeys.length > 0;

  const start = async (): Promise<void> => {
    if (!needsContext) await gateway.request(Start, { id: `${workflow.name}.${type}.${key}` });
    navigate(links.object({ type, key }));
  };
  return (
    <Form className="card quick-start" label="Start a workflow" onSubmit={() => run(start)}>
      <div>
        <h2>Start a workflow</h2>
        <p className="muted">Any key will do. Open a second tab to watch it move.</p>
      </div>
      <div className="fields">
        <SelectField
          label="Workflow"
          value={workflow.name}
          choices={choicesOf(workflows)}
          onChange={(chosen) => {
            setName(chosen);
            setTyped({ key: typed.key });
          }}
        />
        {workflow.businessObjectTypes.length !== 1 && (
          <TextField
            label="Type"
            required
            value={type}
            suggestions={workflow.businessObjectTypes}
            onChange={(text) => setTyped({ ...typed, type: text })}
          />
        )}
        <TextField label={`${type} key`} required value={key} onChange={(text) => setTyped({ ...typed, key: text })} />
        <button type="submit" className="button primary" aria-disabled={busy}>
          {needsContext ? 'Continue' : 'Start'}
        </button>
      </div>
      <Refusal error={error} />
    </Form>
  );
}
