// The portal in Chromium, against a running searchd with the demo. clients_test.go starts it.
import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import { after, test } from 'node:test';
import axe from 'axe-core';
import { chromium } from 'playwright-core';

const { SEARCHD_URL: baseURL, SEARCHD_KEY: key } = process.env;
const browser = await chromium.launch({ executablePath: execSync('command -v chromium').toString().trim() });
after(() => browser.close());

const wide = { viewport: { width: 1280, height: 800 } };
const phone = { viewport: { width: 375, height: 667 }, hasTouch: true, isMobile: true };

/** Runs a test on a new page, which must raise no error and ask nothing of another host. */
function visit(name, options, work) {
  test(name, async () => {
    const context = await browser.newContext({ baseURL, ...options }), page = await context.newPage(), faults = [];
    page.setDefaultTimeout(20_000);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('dialog', (dialog) => { faults.push(`a dialog: ${dialog.message()}`); dialog.dismiss(); });
    page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
    page.on('request', (request) => request.url().startsWith(baseURL) || faults.push(request.url()));
    await work(page);
    await context.close();
    assert.deepEqual(faults, []);
  });
}

const parameters = (page) => Object.fromEntries(new URL(page.url()).searchParams);
const box = (page) => page.locator('[name=q]:visible');
const total = async (page) => Number((await page.locator('.summary h2').innerText()).match(/\d+/)[0]);
const arrives = (page, action) => Promise.all([page.waitForEvent('load'), action()]);
const fits = async (page) => assert.ok(await page.evaluate(() => document.documentElement.scrollWidth) <= page.viewportSize().width, `${page.url()} scrolls sideways`);

async function signIn(page) {
  await page.goto('/staff/upload');
  await page.getByLabel('密钥').fill(key);
  await arrives(page, () => page.getByRole('button', { name: '登录' }).click());
}

async function checkFile(page, text) {
  await page.goto('/staff/upload');
  await page.getByLabel('文件').setInputFiles({ name: '水务局.csv', mimeType: 'text/csv', buffer: Buffer.from(text) });
  await arrives(page, () => page.getByRole('button', { name: '检查文件' }).click());
}

for (const [name, options] of Object.entries({ wide, phone })) {
  visit(`${name}: type, pick a suggestion, filter, go back, open a record`, options, async (page) => {
    const press = (target) => (options.hasTouch ? target.tap() : target.click());
    await page.goto('/');
    await box(page).pressSequentially('jiaotong');
    const option = page.getByRole('option', { name: '云岚市交通运输局' });
    await option.waitFor();
    await fits(page);
    await arrives(page, () => press(option));
    assert.deepEqual(parameters(page), { q: '云岚市交通运输局' });
    const all = await total(page);

    if (options.isMobile) await press(page.getByRole('link', { name: '筛选', exact: true }));
    const filter = page.getByRole('link', { name: /^无条件共享/ }), promised = Number(await filter.locator('.count').innerText());
    await arrives(page, () => press(filter));
    assert.ok(promised < all);
    assert.equal(await total(page), promised);
    await fits(page);

    await page.goBack();
    assert.equal(await total(page), all);
    if (options.isMobile) await press(page.getByRole('link', { name: '完成' }));
    const hit = page.locator('.hits h3 a').first(), title = await hit.innerText();
    await arrives(page, () => press(hit));
    assert.equal(await page.locator('h1').innerText(), title);
    await fits(page);
  });

  visit(`${name}: without JavaScript`, { ...options, javaScriptEnabled: false }, async (page) => {
    await page.goto('/');
    await box(page).fill('云岚');
    await arrives(page, () => box(page).press('Enter'));
    if (options.isMobile) await page.getByRole('link', { name: '筛选', exact: true }).click();
    await page.getByLabel('查找单位').fill('minzheng');
    await arrives(page, () => page.getByLabel('查找单位').press('Enter'));
    await arrives(page, () => page.getByRole('link', { name: /^云岚市民政局/ }).click());
    assert.deepEqual(parameters(page), { q: '云岚', provider: '云岚市民政局' });
    await arrives(page, () => page.locator('.hits h3 a').first().click());
    assert.match(await page.locator('.fields').last().innerText(), /云岚市民政局/);
  });

  visit(`${name}: every page fits, and axe finds nothing serious`, options, async (page) => {
    const inspect = async () => {
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }));
      const grave = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
      assert.deepEqual(grave.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`), [], page.url());
      await fits(page);
    };
    const inspectEach = async (paths) => {
      for (const path of paths.split(/\s+/)) {
        await page.goto(path);
        await page.evaluate(() => document.querySelectorAll('details').forEach((details) => { details.open = true; }));
        await inspect();
      }
    };
    await inspectEach(`/search?q=养老机购&year=2023&format=csv /search?category=ZC#facets /search?q=养老&category=ZR /topics /topics/ZC /providers
      /providers/云岚市民政局?lang=en /overview /records/demo-003 /reference /nothing /staff /?lang=en /`);
    await box(page).fill('养');
    await page.getByRole('option').first().waitFor();
    await box(page).press('ArrowDown');
    await inspect();
    await signIn(page);
    await inspectEach('/staff/upload /staff/quality /staff/searches /records/307013%2F000042');
    await checkFile(page, '名称,发布日期\n甲,2024-13-01\n,2024-01-01\n');
    await inspect();
  });
}

visit('by keyboard alone', wide, async (page) => {
  const tabTo = async (selector) => {
    for (let presses = 0; !(await page.evaluate((s) => document.activeElement.matches(s), selector)); presses++) {
      assert.ok(presses < 100, `${selector} cannot be reached`);
      await page.keyboard.press('Tab');
    }
  };
  const enter = () => arrives(page, () => page.keyboard.press('Enter'));
  await page.goto('/');
  await tabTo('[name=q]');
  await page.keyboard.type('kongqi');
  await page.getByRole('option').nth(1).waitFor();
  await page.keyboard.press('Escape');
  assert.equal(await page.getByRole('option').count(), 0);
  await page.keyboard.type('z');
  const first = await page.getByRole('option').first().evaluate((option) => option.firstChild.textContent);
  for (const arrow of ['ArrowDown', 'ArrowUp', 'ArrowDown']) await page.keyboard.press(arrow);
  await enter();
  assert.equal(parameters(page).q, first);
  await tabTo('[data-facet=sharing] a');
  await enter();
  assert.ok(parameters(page).sharing);
  await tabTo('.hits a');
  await enter();
  assert.match(page.url(), /\/records\//);
});

visit('nothing fires while an input method composes', wide, async (page) => {
  const asked = [], ime = await page.context().newCDPSession(page);
  await page.goto('/');
  page.on('request', (request) => request.url().includes('/static/') || asked.push(new URL(request.url()).searchParams.get('q')));
  await box(page).focus();
  for (const text of ['y', 'yang', "yang'lao"]) {
    await ime.send('Input.imeSetComposition', { text, selectionStart: text.length, selectionEnd: text.length });
    await page.waitForTimeout(300);
  }
  await ime.send('Input.insertText', { text: '养老' });
  await page.getByRole('option').first().waitFor();
  assert.deepEqual(asked, ['养老']);
});

visit('providers narrow as one types', wide, async (page) => {
  await page.goto('/search');
  await page.getByLabel('查找单位').pressSequentially('mzj');
  await page.waitForFunction(() => [...document.querySelectorAll('[data-facet=provider] li')].every((li) => li.innerText.includes('民政局')));
  await arrives(page, () => page.getByRole('link', { name: /^云岚市民政局/ }).click());
  assert.deepEqual(parameters(page), { provider: '云岚市民政局' });
});

visit('upload a record whose title is a script tag, and sign out', wide, async (page) => {
  const title = '<script>alert("潮汐")</script><img src=x onerror=alert(1)>';
  const found = async () => (await (await fetch(`${baseURL}/api/v1/search?source=水务局`)).json()).total;
  await signIn(page);
  await checkFile(page, `名称,提供单位,密级\n"${title.replaceAll('"', '""')}",水务局,公开\n泵站位置,水务局,内部\n,水务局,\n`);
  assert.match(await page.locator('main').innerText(), /水务局\.csv:4[^]*信息资源提供方/);
  assert.equal(await found(), 0);
  await arrives(page, () => page.getByRole('button', { name: '确认入库' }).click());
  assert.equal(await found(), 1);

  await box(page).fill('onerror');
  await arrives(page, () => page.getByRole('option', { name: title }).click());
  await arrives(page, () => page.getByRole('link', { name: title, exact: true }).click());
  assert.equal(await page.locator('h1').innerText(), title);
  await page.goto('/search?source=水务局');
  assert.equal(await total(page), 2);

  await arrives(page, () => page.getByRole('button', { name: '退出' }).click());
  await page.goBack();
  assert.equal(await total(page), 1);
  await page.goto('/staff/quality');
  assert.equal(await page.locator('h1').innerText(), '工作人员登录');
});

visit('a results page weighs under 100 KB with all its assets', wide, async (page) => {
  const bodies = [];
  page.on('response', (response) => bodies.push(response.body()));
  await page.goto('/search?q=云岚&sharing=无条件共享&sharing=有条件共享', { waitUntil: 'networkidle' });
  const weight = (await Promise.all(bodies)).reduce((sum, body) => sum + body.length, 0);
  console.log(`${bodies.length} files, ${weight} bytes`);
  assert.ok(bodies.length >= 4 && weight < 100_000);
});
