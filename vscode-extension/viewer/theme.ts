// The colours of style.css, for the canvas. The theme is VS Code's, or else the system's.
import type { Medium, Severity, Status } from './generated';

export interface Theme extends Record<Severity | Status | Medium, string> {
  paper: string;
  ink: string;
  muted: string;
  faint: string;
  accent: string;
  inferred: string;
  series: string[];
  ramp: string[];
  font: string;
  isContrast: boolean;
}

const DARK = matchMedia('(prefers-color-scheme: dark)');
const CONTRAST = matchMedia('(prefers-contrast: more), (forced-colors: active)');

export function readTheme(): Theme {
  const kind = document.body.dataset.vscodeThemeKind;
  const isContrast = kind ? kind.includes('high-contrast') : CONTRAST.matches;
  const isDark = kind ? !kind.endsWith('light') : DARK.matches;
  document.documentElement.dataset.theme = `${isDark ? 'dark' : 'light'}${isContrast ? ' contrast' : ''}`;
  const style = getComputedStyle(document.body);
  const get = (name: string): string => style.getPropertyValue(`--${name}`).trim();
  return {
    paper: get('paper'),
    ink: get('ink'),
    muted: get('muted'),
    faint: get('faint'),
    accent: get('accent'),
    inferred: get('inferred'),
    error: get('error'),
    warning: get('warning'),
    info: get('info'),
    hint: get('muted'),
    pass: get('pass'),
    fail: get('error'),
    unknown: get('muted'),
    water: get('water'),
    drainage: get('drainage'),
    heating: get('heating'),
    air: get('air'),
    electricity: get('electricity'),
    other: get('plain'),
    series: get('series').split(/\s+/),
    ramp: get('ramp').split(/\s+/),
    font: style.fontFamily,
    isContrast,
  };
}

export function onThemeChange(changed: () => void): void {
  new MutationObserver(changed).observe(document.body, { attributes: true });
  for (const query of [DARK, CONTRAST]) query.addEventListener('change', changed);
}
