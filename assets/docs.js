const root = document.getElementById('docs');

/** Swagger UI puts a link inside each operation's button. The button sets the address as well. */
const plainTitles = ({ React }) => ({
  components: { DeepLink: ({ text }) => React.createElement('span', null, text) },
});

/** Swagger UI draws only the visible part of a long list, which the browser then cannot search. */
const wholeList = ({ React, Im }) => ({
  components: {
    operations(props) {
      const Tag = props.getComponent('OperationTag');
      const Operation = props.getComponent('OperationContainer', true);
      const operationOf = (op, tag) => {
        const [path, method] = [op.get('path'), op.get('method')];
        const specPath = Im.List(['paths', path, method]);
        return React.createElement(Operation, {
          key: path + method,
          op,
          path,
          method,
          tag,
          specPath,
        });
      };
      const sections = [...props.specSelectors.taggedOperations()].map(([tag, tagObj]) =>
        React.createElement(
          Tag,
          { ...props, key: tag, tag, tagObj, specUrl: props.specSelectors.url() },
          [...tagObj.get('operations')].map((op) => operationOf(op, tag)),
        ),
      );
      return React.createElement('div', null, sections);
    },
  },
});

/** Controls that Swagger UI leaves without a name or out of the keyboard's reach. */
const MISSING_ATTRIBUTES = [
  ['#servers', 'aria-label', 'Server'],
  ['.close-modal', 'aria-label', 'Close the dialog'],
  ['.body-param__text', 'aria-label', 'Request body'],
  ['.parameters select:not([aria-label])', 'aria-label', 'Value'],
  ['.microlight', 'tabindex', '0'],
];

new MutationObserver(() => {
  for (const [selector, name, value] of MISSING_ATTRIBUTES)
    for (const element of root.querySelectorAll(selector)) element.setAttribute(name, value);
}).observe(root, { childList: true, subtree: true });

// The page that ends an OAuth sign-in looks for this global in the window that opened it.
window.ui = window.SwaggerUIBundle({
  domNode: root,
  url: root.dataset.document,
  oauth2RedirectUrl: root.dataset.redirectUri,
  validatorUrl: null,
  deepLinking: true,
  defaultModelsExpandDepth: 0,
  plugins: [plainTitles, wholeList],
  syntaxHighlight: { theme: 'obsidian' },
});
window.ui.initOAuth({
  clientId: root.dataset.clientId,
  scopes: ['read:user'],
  usePkceWithAuthorizationCodeGrant: true,
});
