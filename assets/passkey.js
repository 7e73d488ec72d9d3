// Runs the WebAuthn ceremony of a passkey form, and posts its answer in the form's hidden field.
const toBytes = (text) =>
  Uint8Array.from(atob(text.replaceAll('-', '+').replaceAll('_', '/')), (char) =>
    char.charCodeAt(0),
  );

const toText = (buffer) =>
  btoa(String.fromCharCode(...new Uint8Array(buffer)))
    .replaceAll('+', '-')
    .replaceAll('/', '_')
    .replaceAll('=', '');

function readOptions(json) {
  const options = JSON.parse(json);
  options.challenge = toBytes(options.challenge);
  for (const named of [
    options.user ?? [],
    options.allowCredentials ?? [],
    options.excludeCredentials ?? [],
  ].flat())
    named.id = toBytes(named.id);
  return options;
}

// Password managers' credentials often lack a working toJSON().
function answerOf({ id, type, response }) {
  const parts = [
    'clientDataJSON',
    'attestationObject',
    'authenticatorData',
    'signature',
    'userHandle',
  ]
    .filter((name) => response[name])
    .map((name) => [name, toText(response[name])]);
  const transports = response.getTransports?.();
  return { id, rawId: id, type, response: { ...Object.fromEntries(parts), transports } };
}

async function setUp(box) {
  const form = box.querySelector('form');
  const publicKey = readOptions(box.dataset.passkey);
  let waiting;

  async function ask(mediation) {
    waiting?.abort();
    waiting = new AbortController();
    const request = { publicKey, mediation, signal: waiting.signal };
    const credential = await navigator.credentials[publicKey.user ? 'create' : 'get'](request);
    form.elements.passkey.value = JSON.stringify(answerOf(credential));
    form.submit();
  }

  function askNow(event) {
    event.preventDefault();
    ask().catch((error) => {
      box.querySelector('.alert').hidden = error.name === 'AbortError';
    });
  }

  box.querySelector('button').addEventListener('click', askNow);
  form.addEventListener('submit', askNow);
  box.hidden = false;

  // On the sign-in page, the browser also offers its passkeys in the name field.
  const name = document.querySelector('input#username');
  if (name && (await PublicKeyCredential.isConditionalMediationAvailable?.()) && !waiting) {
    name.autocomplete = 'username webauthn';
    // After a refusal the person decides, or an eager authenticator would go round in circles.
    if (!document.querySelector('.alert:not([hidden])')) await ask('conditional');
  }
}

const box = document.querySelector('[data-passkey]');
// An offer in the name field ends with an error whenever the person takes another way.
if (box && window.PublicKeyCredential) setUp(box).catch(() => {});
