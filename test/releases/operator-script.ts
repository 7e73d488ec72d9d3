/** What the commands cannot make. */
export const CONFIG = `
scopes:
  - {name: 'notes:read', description: Read your notes}
  - {name: 'notes:write', description: Change your notes, implies: ['notes:read']}
roles:
  - {name: editor, description: Edits, permissions: ['content:write'], requireSecondFactor: true}
  - {name: reader}
groups:
  - {name: Acme}
  - {name: 'Acme:writers', roles: [reader]}
webhooks:
  - {id: chat, url: {env: WEBHOOK_CHAT_URL}, secret: {env: WEBHOOK_CHAT_SECRET}, events: ['region.*'], active: false}
branding:
  name: Acme ID
`;

/** An export refers to these in place of secrets. Unset, they leave a stored secret as it is. */
export const NEW_SECRETS = {
  CLIENT_WIKI_SECRET: 'wiki-0123456789abcdef0123456789abcdef',
  PROVIDER_CORP_SECRET: 'the provider secret',
};

export const SETTINGS = {
  POSTERN_ISSUER: 'https://id.test',
  WEBHOOK_CHAT_URL: 'http://127.0.0.1:9/hook',
  WEBHOOK_CHAT_SECRET: `whsec_${Buffer.alloc(32, 7).toString('base64')}`,
};

/** Command lines with the flags' short names, units, lists, repeats and empty values. */
export const COMMANDS = [
  'config apply first.yaml',
  'regions add --name North',
  'resources add --uri https://notes.test --name Notes --scopes notes:read,notes:share --restricted',
  'resources add --uri https://files.test --scopes files:read',
  `clients add --identifier wiki --name Wiki --confidential --scopes openid,profile,notes:read,files:read
    --redirect-uri https://wiki.test/a --redirect-uri https://wiki.test/b --default-scopes openid
    --grant-types authorization_code,refresh_token,client_credentials,device_code,token_exchange
    --post-logout-redirect-uri https://wiki.test/out --backchannel-logout-uri https://wiki.test/bye
    --upload-check-uri https://wiki.test/files --trusted-domains wiki.test --token-format OPAQUE
    --subject-type pairwise --sector docs --exchange-from https://notes.test
    --exchange-to https://files.test --required-groups acme:writers --required-roles editor,reader
    --required-kyc email --access-token-ttl 10m --id-token-ttl 90 --refresh-token-ttl 7d
    --code-ttl 1m --require-pkce --require-second-factor --allow-plain-pkce --skip-consent
    --resource-server`,
  `clients add --identifier bank --name Bank --confidential --scopes openid --fapi2
    --grant-types authorization_code --redirect-uri https://bank.test/a --signing-algorithm es256
    --jwks-uri https://bank.test/jwks --private-key-jwt --require-pushed-requests
    --require-signed-requests --require-dpop`,
  `clients add --identifier tool --name Tool --scopes openid --grant-types device_code
    --required-roles reader --required-regions 1 --skip-consent`,
  'clients update --identifier tool --no-active --no-skip-consent --required-roles= --required-regions=',
  `providers add --id corp --kind OIDC --name Corp --issuer https://corp.test --client-id postern
    --client-secret-stdin --authorization-endpoint https://corp.test/authorize
    --token-endpoint https://corp.test/token --userinfo-endpoint https://corp.test/me
    --jwks-uri https://corp.test/jwks --token-auth-method POST --scopes openid,email --sign-up open
    --allowed-domains corp.test --routed-domains corp.test --default-roles reader --trusted
    --mapping groups=staff->role:editor --mapping groups=all->role:reader`,
  'providers update --id corp --no-trusted --no-active --sign-up=',
  `hosts add --id docs --origin https://docs.test --name Docs --required-roles editor
    --required-groups Acme --required-kyc email,phone --require-second-factor`,
  'hosts update --id docs --no-require-second-factor --required-kyc=',
  `users add --username ida --email ida@example.test --name Ida --email-verified --role reader,guest
    --password-stdin`,
  'access-keys add --username ida --scopes read:user --name Script --expires-in 90d',
  'clients rotate-secret --identifier wiki',
  'clients registration-token --uses 2 --expires-in 1d',
  ...['clients', 'resources', 'hosts', 'providers', 'users', 'regions'].map(
    (noun) => `${noun} list`,
  ),
].map((line) => line.split(/\s+/));
