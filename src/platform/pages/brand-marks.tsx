import { usePage } from './page-context.js';

export function BrandMark() {
  const { pathTo, brand } = usePage();
  return (
    <>
      <img src={pathTo(brand.logo)} alt="" height="28" />
      {brand.name}
    </>
  );
}

export function LegalLinks() {
  const {
    brand: { legalLinks },
    t,
  } = usePage();
  if (legalLinks.length === 0) return null;
  return (
    <footer class="legal">
      {legalLinks.map(({ label, url }) => (
        <a href={url}>{t(label)}</a>
      ))}
    </footer>
  );
}
