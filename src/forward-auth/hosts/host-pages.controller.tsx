import { isRestricted } from '../../apps/admission.js';
import { ResourceController } from '../../console/resources/resource-controller.js';
import type { ItemDetails } from '../../console/resources/resource-look.js';
import { Badges, Copyable } from '../../console/values.js';
import { Facts } from '../../platform/pages/layout.js';
import { SIGN_OUT_PATH } from '../proxy/original-request.js';
import { describeRules } from './describe-rules.js';
import { HostView } from './host.dto.js';
import { HOSTS } from './host.resource.js';

export class HostPagesController extends ResourceController(HOSTS, {
  group: 'Apps',
  title: 'Protected hosts',
  lead: 'Apps without a sign-in of their own, behind nginx, Traefik or Caddy.',
  empty: 'No hosts yet. Add one, and have its proxy ask here before it lets a request through.',
  nameOf: ({ name }) => name,
  columns: {
    Address: ({ origin }) => origin,
    'Open to': (host) => (isRestricted(host) ? <Badges of={describeRules(host)} /> : 'Every user'),
  },
  removes: 'host',
}) {
  protected override details({ id, origin }: HostView): ItemDetails {
    const below = (
      <>
        <h2>For the proxy</h2>
        <p class="muted">The whole configuration for each proxy is in docs/forward-auth.md.</p>
        <Facts
          of={{
            'Traefik and Caddy': <Copyable>{`/forward-auth/${id}/check`}</Copyable>,
            'nginx, to check': <Copyable>{`/forward-auth/${id}/nginx`}</Copyable>,
            'nginx, when refused': <Copyable>{`/forward-auth/${id}/nginx/refused`}</Copyable>,
            'Sign-out link': <Copyable>{origin + SIGN_OUT_PATH}</Copyable>,
          }}
        />
      </>
    );
    return { below };
  }
}
