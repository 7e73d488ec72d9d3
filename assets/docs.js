const root = document.getElementById('docs');

// The page that ends an OAuth sign-in looks for this global in the window that opened it.
window.ui = window.SwaggerUIBundle({
  domNode: root,
  url: root.dataset.document,
  oauth2RedirectUrl: root.dataset.redirectUri,
  validatorUrl: null,
  deepLinking: true,
  defaultModelsExpandDepth: 0,
});
window.ui.initOAuth({
  clientId: root.dataset.clientId,
  scopes: ['read:user'],
  usePkceWithAuthorizationCodeGrant: true,
});
