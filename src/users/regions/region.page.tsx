import { itemPath } from '../../console/console-context.js';
import { ConsoleLayout, Permitted } from '../../console/console.layout.js';
import { ActionButton, ConsoleForm, FoldedForm } from '../../console/forms/console-form.js';
import type { FormField } from '../../console/forms/form-fields.js';
import { Listing } from '../../console/listing.js';
import { Link } from '../../platform/pages/layout.js';
import type { Page } from '../../platform/paging/paging.js';
import { MEMBER_FIELD, Members } from '../pages/members.js';
import { MemberView } from '../user.dto.js';
import { RegionView } from './region.dto.js';

export const REGIONS_PATH = '/admin/regions';

export const REGION_FIELDS: FormField[] = [{ name: 'name', label: 'Name', required: true }];

export const AMBASSADOR_FIELD: FormField = {
  name: 'ambassador',
  label: 'Ambassador',
  kind: 'flag',
  hint: 'Add a member again to change this.',
};

const MEMBER_FILTERS: FormField[] = [
  { name: 'search', label: 'Search' },
  {
    name: 'ambassador',
    label: 'Show',
    kind: 'select',
    choices: [
      { value: '', label: 'All members' },
      { value: 'true', label: 'Ambassadors' },
    ],
  },
];

export function RegionsPage({ page }: { page: Page<RegionView> }) {
  return (
    <ConsoleLayout
      title="Regions"
      lead="Places that users belong to. An app can be limited to some of them."
    >
      <FoldedForm
        summary="Add a region"
        action={REGIONS_PATH}
        fields={REGION_FIELDS}
        permission="regions:write"
      />
      <Listing
        route={REGIONS_PATH}
        page={page}
        empty="No regions yet. Add one if an app should be open only to users from certain places."
        columns={{
          Region: ({ id, name }) => <Link to={itemPath(REGIONS_PATH, id)}>{name}</Link>,
          Id: ({ id }) => id,
        }}
      />
    </ConsoleLayout>
  );
}

export function RegionPage({ region, members }: { region: RegionView; members: Page<MemberView> }) {
  const path = itemPath(REGIONS_PATH, region.id);
  return (
    <ConsoleLayout title={`Region ${region.name}`} lead={`Its id is ${region.id}.`}>
      <ConsoleForm
        action={path}
        fields={REGION_FIELDS}
        values={region}
        permission="regions:write"
      />
      <Members
        path={path}
        page={members}
        permission="regions:write"
        fields={[MEMBER_FIELD, AMBASSADOR_FIELD]}
        filters={MEMBER_FILTERS}
      />
      <Permitted to="regions:write">
        <div class="row apart">
          <ActionButton action={`${path}/delete`} danger>
            Delete
          </ActionButton>
        </div>
      </Permitted>
    </ConsoleLayout>
  );
}
