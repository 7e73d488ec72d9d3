import { Injectable } from '@nestjs/common';
import { pagedCsv } from '../platform/paging/csv.js';
import { mapPage } from '../platform/paging/paging.js';
import { attributeField } from './attributes/attribute-values.js';
import { AttributesService } from './attributes/attributes.service.js';
import { MembershipRepository } from './membership.repository.js';
import { PROFILE_FIELDS } from './profile.js';
import { SourceView } from './source.dto.js';
import { DIRECT } from './sources.js';
import { UserDirectory } from './user-directory.js';
import { UserQuery } from './user.dto.js';

const PROFILE = PROFILE_FIELDS.filter((field) => field !== 'address');

const OWN = [
  'id',
  'username',
  'email',
  'emailVerified',
  ...PROFILE,
  'disabled',
  'expiresAt',
  'createdAt',
] as const;

/** An import would make any other last for good. */
function lasting(sources: SourceView[]): string[] {
  return sources
    .filter(({ source, through, expiresAt }) => source === DIRECT && !through && !expiresAt)
    .map(({ name }) => name);
}

/** The users as a list that the import reads, without passwords and second factors. */
@Injectable()
export class UserExport {
  constructor(
    private readonly directory: UserDirectory,
    private readonly attributes: AttributesService,
    private readonly memberships: MembershipRepository,
  ) {}

  async csv(query: Partial<UserQuery> = {}): Promise<AsyncIterable<string>> {
    const names = (await this.attributes.all()).map(({ name }) => name);
    // A filter that is refused must be so before anything is sent.
    await this.directory.list({ ...query, limit: 1 });

    return pagedCsv([...OWN, 'roles', 'groups', ...names.map(attributeField)], async (next) => {
      const page = await this.directory.list({ ...query, ...next });
      const groupsOf = await this.memberships.groupSources(page.items.map(({ id }) => id));
      return mapPage(page, (user) => [
        ...OWN.map((column) => user[column]),
        lasting(user.roleSources).join(),
        lasting(groupsOf(user.id)).join(),
        ...names.map((name) => user.attributes?.[name]),
      ]);
    });
  }
}
