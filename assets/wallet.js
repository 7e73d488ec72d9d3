// Shows how far the wallet has come. The call that finds it done also signs this browser in.
const line = document.querySelector('[data-wallet]');
const words = JSON.parse(line.dataset.words);

async function ask() {
  const reply = await fetch(line.dataset.wallet).catch(() => undefined);
  if (!reply || reply.status >= 500) return undefined;
  return reply.ok ? reply.json().catch(() => undefined) : { status: 'expired' };
}

async function poll() {
  const answer = await ask();
  if (answer?.next) return location.replace(answer.next);
  const text = answer && (answer.error ?? words[answer.status] ?? words.error);
  if (text && text !== line.textContent) line.textContent = text;
  if (!answer || ['created', 'scanned'].includes(answer.status))
    return setTimeout(() => void poll(), 1000);
  line.className = 'alert';
  document.querySelector('[data-wallet-code]').hidden = true;
  return undefined;
}

void poll();
