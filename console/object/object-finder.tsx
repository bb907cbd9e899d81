import { type ReactNode, useState } from 'react';
import { links, type ObjectAddress } from '../routing/route.js';
import { navigate } from '../routing/use-route.js';
import { useSession } from '../session/session.js';
import { TextField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { byProminence } from './suggestions.js';

export function ObjectFinder({ address }: { address?: ObjectAddress }): ReactNode {
  const { workflows } = useSession();
  const types = [...new Set(byProminence(workflows).flatMap((each) => each.businessObjectTypes))];
  const [type, setType] = useState(address?.type ?? types[0] ?? '');
  const [key, setKey] = useState(address?.key ?? '');
  return (
    <Form
      className="fields finder"
      label="Open a business object"
      onSubmit={() => navigate(links.object({ type, key }))}
    >
      <TextField label="Type" required value={type} suggestions={types} onChange={setType} />
      <TextField label="Key" required value={key} onChange={setKey} />
      <button type="submit" className={address ? 'button' : 'button primary'}>
        Open
      </button>
    </Form>
  );
}
