import { ActionButton } from '../../console/forms/console-form.js';
import { Table } from '../../console/listing.js';
import { Badges, Time } from '../../console/values.js';
import { inWords } from '../../platform/errors/message.js';
import { SourceView } from '../source.dto.js';
import { DIRECT, sourceInWords } from '../sources.js';

export function reasonOf({ source, through }: SourceView): string {
  const how = source === DIRECT ? 'Direct' : `From ${inWords(sourceInWords(source))}`;
  if (!through) return how;
  return source === DIRECT ? `Through ${through}` : `Through ${through}, ${how.toLowerCase()}`;
}

/** Where a membership or a role comes from, and until when. */
export function Reason(props: SourceView) {
  return (
    <div>
      {reasonOf(props)}
      {props.expiresAt && (
        <>
          , until <Time of={props.expiresAt} />
        </>
      )}
    </div>
  );
}

/** For a list's cell: each role once, and the origin of those that are not simply given. */
export function RoleBadges({ of }: { of: SourceView[] }) {
  const labels = of.map((one) =>
    one.source === DIRECT && !one.through
      ? one.name
      : `${one.name} (${reasonOf(one).replace(/^./, (letter) => letter.toLowerCase())})`,
  );
  return <Badges of={[...new Set(labels)]} />;
}

interface SourceTableProps {
  heading: string;
  sources: SourceView[];
  /** The route that takes away one that was given directly. */
  removal?: (name: string) => string;
}

export function SourceTable({ heading, sources, removal }: SourceTableProps) {
  if (sources.length === 0) return <p class="empty">None.</p>;
  const remove = ({ name, source, through }: SourceView) =>
    source === DIRECT && !through && <ActionButton action={removal!(name)}>Take away</ActionButton>;
  return (
    <Table
      items={sources}
      columns={{
        [heading]: ({ name }) => name,
        'Comes from': (source) => <Reason {...source} />,
        ...(removal && { Actions: remove }),
      }}
    />
  );
}
