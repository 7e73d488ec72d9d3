import type { ItemDetails } from '../../console/resources/resource-look.js';
import { ClientView } from '../client.dto.js';
import { APPLICATIONS } from '../client.resource.js';
import { ClientController, SECURITY_FORM } from '../pages/client-controller.js';

export class ApplicationPagesController extends ClientController(APPLICATIONS, {
  title: 'Your applications',
  lead: 'OAuth apps that you have registered. Their consent page shows your user name.',
  empty: 'You have no apps yet. An app of yours can let people sign in with their account here.',
  forms: { security: { ...SECURITY_FORM, heading: 'Keys and high security' } },
}) {
  protected override whyNotAdd(): string | undefined {
    return this.settings.userApplications
      ? undefined
      : 'Users cannot register apps here. Ask an admin to add yours.';
  }

  protected override details(client: ClientView): ItemDetails {
    const notice = !client.active && <p class="alert">An admin has switched this app off.</p>;
    return this.frame(client, {}, notice);
  }
}
