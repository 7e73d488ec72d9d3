export const RESPONSE_MODES = ['query', 'fragment', 'form_post'] as const;
