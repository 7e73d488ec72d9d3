import { expect, test } from '@jest/globals';
import { directoryOf, tomorrow } from '../directory/helpers.js';
import { describeInChromium, problemsOf, signInAt } from '../kit/chromium.js';
import { OWNER, usePostern } from '../kit/postern.js';

const postern = usePostern();
const { addGroup, addAttribute, join } = directoryOf(postern);

describeInChromium('the directory', (newPage) => {
  test('an admin sets up a rule, and a user fills in an attribute and sees why they belong', async () => {
    const page = await newPage({ viewport: { width: 1200, height: 800 } });
    const user = await postern.addUser({ username: 'ida', name: 'Ida' });
    await postern.admin('POST', '/roles', { name: 'seller' });
    const acme = await addGroup({ name: 'Acme', roles: ['seller'] });
    await join(acme, user, { expiresAt: tomorrow() });
    await postern.admin('PUT', `/groups/Acme/managers/${user.id}`);
    await addAttribute({
      name: 'department',
      label: 'Department',
      userAccess: 'read',
      allowedValues: ['Sales', 'Legal'],
    });
    await addAttribute({ name: 'desk', label: 'Desk', userAccess: 'write' });

    await page.goto(postern.url('/admin/attributes'));
    await signInAt(page, OWNER);
    await page.getByRole('link', { name: 'department' }).waitFor();
    await page.goto(postern.url('/admin/groups'));
    await page.getByText('Add a group').click();
    await page.getByLabel(/^Name/).fill('Acme:sales');
    await page.getByLabel(/^Rule/).fill('user.attributes.department == "Sales"');
    await page.getByRole('button', { name: /^Add/ }).click();
    await page.getByRole('heading', { name: /Acme:sales/ }).waitFor();
    await page.goto(postern.url(`/admin/users/${user.id}`));
    await page.getByLabel('Department').selectOption('Sales');
    await page.getByRole('button', { name: 'Save the attributes' }).click();
    await page.getByText('Through Acme:sales').first().waitFor();
    expect(await problemsOf(page)).toEqual([]);
    await page.goto(postern.url('/admin/groups/Acme'));
    expect(await problemsOf(page)).toEqual([]);

    await postern.admin('PATCH', '/attributes/desk', { required: true });
    const phone = await newPage({ viewport: { width: 360, height: 700 } });
    await phone.goto(postern.url('/account/groups'));
    await signInAt(phone, user);
    await phone.getByLabel('Desk').fill('4.12');
    expect(await problemsOf(phone)).toEqual([]);
    await phone.getByRole('button', { name: 'Continue' }).click();
    await phone.getByText('Through Acme:sales').first().waitFor();
    expect(await problemsOf(phone)).toEqual([]);
    await phone.getByRole('link', { name: 'Groups that you manage' }).click();
    await phone.getByRole('link', { name: 'Acme', exact: true }).click();
    await phone.getByRole('heading', { name: 'Group Acme' }).waitFor();
    expect(await problemsOf(phone)).toEqual([]);
  });
});
