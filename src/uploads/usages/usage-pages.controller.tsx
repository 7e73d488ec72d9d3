import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { itemPath, MenuItem } from '../../console/console-context.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { ConsoleLayout, Permitted } from '../../console/console.layout.js';
import { filtersOf } from '../../console/filters.js';
import { ActionButton, FoldedForm } from '../../console/forms/console-form.js';
import { type FormField, readForm } from '../../console/forms/form-fields.js';
import { Listing } from '../../console/listing.js';
import { Removal } from '../../console/removal.js';
import { Badge, Badges } from '../../console/values.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import type { Page } from '../../platform/paging/paging.js';
import { validate } from '../../platform/validation/validate.js';
import { NewUsage, UsageView } from './usage.dto.js';
import { UsagesService } from './usages.service.js';

const PATH = '/admin/upload-usages';

const FIELDS: FormField[] = [
  {
    name: 'name',
    label: 'Name',
    required: true,
    hint: 'Such as event_poster. Nothing here can be changed later.',
  },
  { name: 'description', label: 'Description' },
  { name: 'imagesOnly', label: 'Images only', kind: 'flag' },
  { name: 'many', label: 'Several files for one entity', kind: 'flag' },
  {
    name: 'public',
    label: 'Public',
    kind: 'flag',
    hint: 'Anyone who knows a file’s address may read it.',
  },
];

function UsagesPage({ page }: { page: Page<UsageView> }) {
  return (
    <ConsoleLayout
      title="Upload types"
      lead="What an uploaded file can be used for. Each file has one type."
    >
      <FoldedForm summary="Add a type" action={PATH} fields={FIELDS} permission="uploads:write" />
      <Listing
        route={PATH}
        page={page}
        empty="No types yet."
        columns={{
          Type: ({ name, description }) => (
            <>
              {name} <small class="muted">{description}</small>
            </>
          ),
          Rules: (usage) => (
            <Badges
              of={[
                usage.imagesOnly ? 'Images' : 'Any file',
                usage.many ? 'Many' : 'One',
                usage.public ? 'Public' : 'Private',
              ]}
            />
          ),
          Actions: ({ name, builtIn }) =>
            builtIn ? (
              <Badge>Built in</Badge>
            ) : (
              <Permitted to="uploads:write">
                <ActionButton action={`${itemPath(PATH, name)}/delete`} danger>
                  Delete
                </ActionButton>
              </Permitted>
            ),
        }}
      />
    </ConsoleLayout>
  );
}

@ConsoleController(PATH)
@MenuItem({
  group: 'Server',
  label: 'Upload types',
  path: PATH,
  permission: 'uploads:read',
})
export class UsagePagesController {
  constructor(
    private readonly usages: UsagesService,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['uploads:read'] })
  async list(@Res() reply: FastifyReply): Promise<void> {
    this.pages.show(
      reply,
      <UsagesPage page={await this.usages.list(filtersOf(SearchQuery, reply))} />,
    );
  }

  @Post()
  @Access({ permissions: ['uploads:write'] })
  create(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.pages.save(
      reply,
      PATH,
      async () => <UsagesPage page={await this.usages.list({})} />,
      () => this.usages.create(actor, validate(NewUsage, readForm(FIELDS, reply))),
    );
  }

  @Post(':name/delete')
  @Removal(PATH)
  @Access({ permissions: ['uploads:write'] })
  remove(
    @Acting() actor: Actor,
    @Param('name') name: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const question = {
      title: `Delete ${name}?`,
      consequence: 'Apps can then link no file as this type.',
      button: 'Delete',
      back: PATH,
    };
    return this.pages.confirm(reply, question, async () => {
      await this.usages.remove(actor, name);
      this.pages.done(reply, PATH, 'deleted');
    });
  }
}
