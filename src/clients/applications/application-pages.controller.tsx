import { unmet } from '../../access/check-access.js';
import type { Principal } from '../../access/principal.js';
import type { ItemDetails } from '../../console/resources/resource-look.js';
import { inWords } from '../../platform/errors/message.js';
import { ClientView } from '../client.dto.js';
import { APPLICATIONS } from '../client.resource.js';
import { ClientController, SECURITY_FORM } from '../pages/client-controller.js';

export class ApplicationPagesController extends ClientController(APPLICATIONS, {
  title: 'Your applications',
  lead: 'OAuth apps that you have registered. Their consent page shows your user name.',
  empty: 'You have no apps yet. An app of yours can let people sign in with their account here.',
  addVerb: 'Register',
  demand: 'application',
  forms: { security: { ...SECURITY_FORM, heading: 'Keys and high security' } },
}) {
  protected override whyNotAdd(user: Principal): string | undefined {
    if (!this.settings.userApplications) return inWords('application.closed');
    const refusal = unmet(this.settings.demands.application, user);
    return refusal && `You cannot register an app yet. ${refusal.message}`;
  }

  protected override details(client: ClientView): ItemDetails {
    const notice = !client.active && <p class="alert">An admin has switched this app off.</p>;
    return this.frame(client, {}, notice);
  }
}
