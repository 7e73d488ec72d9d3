import express from 'express';
import { auth, csrf, login, session } from 'postern-sdk';

const notes = [];
const app = express();

app.use(express.json(), login(), session({ accessKey: true }), csrf());

app.get('/', (req, res) => res.json({ hello: req.user?.fullName ?? 'guest' }));
app.get('/me', auth(), (req, res) => res.json(req.user));
app.get('/admin', auth({ roles: ['owner', 'admin'] }), (req, res) => res.json({ notes }));
app.post('/notes', auth({ permissions: ['notes:write'] }), (req, res) => {
  notes.push({ by: req.user.did, text: req.body?.text });
  res.status(201).json(notes.at(-1));
});

app.listen(Number(process.env.PORT ?? 4000), '127.0.0.1', (error) => {
  if (error) throw error;
  console.log(`Open ${process.env.POSTERN_APP_URL}/me`);
});
