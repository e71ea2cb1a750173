// What this adds is optional: every page works without it. It only ever sets text, and parses only the portal's own pages.
'use strict';

/**
 * Calls use when a field's text has settled: never while an input method composes. Its signal is aborted by the next change.
 * @param {HTMLInputElement} input
 * @param {(signal: AbortSignal) => Promise<void>} use
 * @returns {() => void} cancels what is under way
 */
function onTyping(input, use) {
  let timer = 0, pending = new AbortController(), composing = false;
  const cancel = () => {
    clearTimeout(timer);
    pending.abort();
  };
  const changed = () => {
    cancel();
    if (composing) return;
    pending = new AbortController();
    timer = setTimeout(() => use(pending.signal).catch(() => {}), 120); // after a failure the form still works
  };
  input.addEventListener('compositionstart', () => { composing = true; cancel(); });
  input.addEventListener('compositionend', () => { composing = false; changed(); });
  input.addEventListener('input', changed);
  return cancel;
}

/**
 * Makes the search box an ARIA combobox.
 * @param {HTMLFormElement} form
 */
function suggest(form) {
  const input = form.elements.q, list = document.createElement('ul');
  let active = -1;
  Object.assign(list, { id: 'suggestions', className: 'suggestions', hidden: true });
  list.setAttribute('role', 'listbox');
  list.setAttribute('aria-label', form.dataset.list);
  form.append(list);
  for (const [name, value] of Object.entries({ role: 'combobox', autocomplete: 'off', 'aria-autocomplete': 'list', 'aria-controls': list.id, 'aria-expanded': 'false' })) {
    input.setAttribute(name, value);
  }

  /** @param {number} index -1 for the text as it was typed */
  const activate = (index) => {
    active = index;
    [...list.children].forEach((option, i) => option.setAttribute('aria-selected', String(i === active)));
    if (active < 0) input.removeAttribute('aria-activedescendant');
    else input.setAttribute('aria-activedescendant', list.children[active].id);
  };
  /** @param {{text: string, kind: string}[]} suggestions */
  const show = (suggestions) => {
    list.replaceChildren(...suggestions.map(({ text, kind }, i) => {
      const option = Object.assign(document.createElement('li'), { id: `suggestion-${i}` });
      option.setAttribute('role', 'option');
      option.append(text, Object.assign(document.createElement('span'), { className: 'count', textContent: form.dataset[kind] || '' }));
      return option;
    }));
    list.hidden = suggestions.length === 0;
    input.setAttribute('aria-expanded', String(!list.hidden));
    activate(-1);
  };
  const cancel = onTyping(input, async (signal) => {
    if (!input.value.trim()) return show([]);
    const answer = await fetch(`${form.dataset.suggest}?${new URLSearchParams({ q: input.value })}`, { signal });
    show(answer.ok ? (await answer.json()).suggestions : []);
  });
  const close = () => { cancel(); show([]); };
  /** @param {Element} option */
  const pick = (option) => {
    input.value = option.firstChild.textContent;
    close();
    form.submit();
  };

  input.addEventListener('input', () => activate(-1));
  input.addEventListener('keydown', (event) => {
    // Safari ends the composition before it sends the key that ended it, and marks that key with 229.
    if (event.isComposing || event.keyCode === 229 || list.hidden) return;
    const places = list.children.length + 1, step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) activate(((active + 1 + step + places) % places) - 1);
    else if (event.key === 'Escape') close();
    else if (event.key === 'Enter' && active >= 0) pick(list.children[active]);
    else return;
    event.preventDefault();
  });
  input.addEventListener('blur', close);
  list.addEventListener('mousedown', (event) => event.preventDefault()); // or the blur would close it before the click
  list.addEventListener('click', (event) => {
    const option = event.target.closest('li');
    if (option) pick(option);
  });
}

/**
 * Narrows the provider facet as one types, with the list from the page that the form would open.
 * @param {HTMLFormElement} form
 */
function findProviders(form) {
  const values = '[data-facet=provider] .values';
  onTyping(form.elements.find_provider, async (signal) => {
    const answer = await fetch(`${new URL(form.action).pathname}?${new URLSearchParams(new FormData(form))}`, { signal });
    const found = new DOMParser().parseFromString(await answer.text(), 'text/html').querySelector(values);
    if (found) document.querySelector(values).replaceWith(found);
  });
}

document.querySelectorAll('form[data-suggest]').forEach(suggest);
document.querySelectorAll('.facets .find').forEach(findProviders);
// On a phone the sheet of filters stays open, so that several can be chosen.
document.querySelector('.facets')?.addEventListener('click', (event) => {
  const link = event.target.closest('li a');
  if (link && getComputedStyle(event.currentTarget).position === 'fixed') link.hash = 'facets';
});
