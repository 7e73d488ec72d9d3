import { ResourceController } from '../../console/resources/resource-controller.js';
import type { ItemDetails } from '../../console/resources/resource-look.js';
import { Facts } from '../../platform/pages/layout.js';
import { UsageView } from './usage.dto.js';
import { UPLOAD_USAGES } from './usage.resource.js';

export class UsagePagesController extends ResourceController(UPLOAD_USAGES, {
  group: 'Server',
  title: 'Upload types',
  lead: 'What an uploaded file can be used for. Each file has one type.',
  empty: 'No types yet.',
}) {
  protected override details(usage: UsageView): ItemDetails {
    const facts = {
      Description: usage.description,
      Takes: usage.imagesOnly ? 'Images' : 'Any file',
      'For one entity': usage.many ? 'Several files' : 'One file',
      'Who may read': usage.public ? 'Anyone who knows the address' : 'Only those it is meant for',
    };
    return {
      lead: 'A type cannot be changed: files were linked on its terms.',
      above: <Facts of={facts} />,
    };
  }
}
