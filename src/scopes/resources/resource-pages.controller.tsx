import { ResourceController } from '../../console/resources/resource-controller.js';
import type { ItemDetails } from '../../console/resources/resource-look.js';
import { Copyable } from '../../console/values.js';
import { Facts } from '../../platform/pages/layout.js';
import { RESOURCES } from '../scope.resource.js';
import { ResourceView } from './resource.dto.js';

export class ResourcePagesController extends ResourceController(RESOURCES, {
  group: 'Apps',
  title: 'Resources',
  lead: 'Your APIs and MCP servers. A token that is asked for one of them works nowhere else.',
  empty: 'No resources yet. Add one for each API that should get tokens of its own.',
  nameOf: ({ name, uri }) => name ?? uri,
  removes: 'resource',
}) {
  protected override details({ uri }: ResourceView): ItemDetails {
    return { above: <Facts of={{ URI: <Copyable>{uri}</Copyable> }} /> };
  }
}
