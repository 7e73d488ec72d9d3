import type { FormField } from '../console/forms/form-fields.js';
import { ResourceController } from '../console/resources/resource-controller.js';
import type { ItemDetails } from '../console/resources/resource-look.js';
import { ScopeView } from './scope.dto.js';
import { SCOPES } from './scope.resource.js';

export class ScopePagesController extends ResourceController(SCOPES, {
  group: 'Apps',
  title: 'Scopes',
  lead: 'What apps can ask for, and the claims that each scope releases.',
  empty: 'No scopes yet.',
  removes: 'scope',
}) {
  protected override details({ builtIn, implies }: ScopeView): ItemDetails {
    return { lead: builtIn && `Built in. It implies ${implies.join(', ') || 'no other scope'}.` };
  }

  protected override fit(fields: FormField[], scope?: ScopeView): FormField[] {
    return fields.filter(({ name }) => name !== 'implies' || !scope?.builtIn);
  }
}
