import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import express from 'express';
import { resourceAuth, resourceMetadata } from 'postern-sdk';
import { z } from 'zod';

const notes = [];

function notesServer() {
  const server = new McpServer({ name: 'notes', version: '1.0.0' });
  server.registerTool('list_notes', { description: 'Lists your notes.' }, ({ authInfo }) => {
    const own = notes.filter(({ by }) => by === authInfo.extra.user.did);
    return { content: own.map(({ text }) => ({ type: 'text', text })) };
  });
  server.registerTool(
    'add_note',
    { description: 'Saves a note.', inputSchema: { text: z.string().max(1000) } },
    ({ text }, { authInfo }) => {
      notes.push({ by: authInfo.extra.user.did, text });
      return { content: [{ type: 'text', text: 'Saved.' }] };
    },
  );
  return server;
}

// One request may carry a list of messages.
const addsNote = (req) => [req.body].flat().some((message) => message?.params?.name === 'add_note');

const protection = {
  resourceName: 'Notes',
  scopesSupported: ['read:notes'],
  scopes: (req) => (addsNote(req) ? ['write:notes'] : ['read:notes']),
};

const app = express();
app.use(resourceMetadata(protection));
app.use('/mcp', express.json(), resourceAuth(protection));

app.post('/mcp', async (req, res) => {
  const server = notesServer();
  const transport = new StreamableHTTPServerTransport({ sessionIdGenerator: undefined });
  res.on('close', () => void server.close());
  await server.connect(transport);
  // Given no body, the transport would read one itself, which the scope check has not seen.
  await transport.handleRequest(req, res, req.body ?? null);
});
app.all('/mcp', (req, res) => res.set('allow', 'POST').sendStatus(405));

app.listen(Number(process.env.PORT ?? 4000), '127.0.0.1', (error) => {
  if (error) throw error;
  console.log(`Connect an MCP client to ${process.env.POSTERN_RESOURCE}`);
});
