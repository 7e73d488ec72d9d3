/** A value on one line, so that what one app stored cannot pose as another hint. */
export function inWords(value: unknown, nested = false): string {
  if (typeof value === 'string') return value.replace(/[\s\p{Cc}]+/gu, ' ').trim();
  if (typeof value === 'number') return String(value);
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value !== 'object' || value === null) return '';
  const parts = Object.entries(value).flatMap(([key, inner]) => {
    const words = inWords(inner, true);
    if (words === '') return [];
    return Array.isArray(value) ? words : `${inWords(key.replaceAll('_', ' '))} ${words}`;
  });
  return nested && parts.length > 1 ? `(${parts.join(', ')})` : parts.join(', ');
}
