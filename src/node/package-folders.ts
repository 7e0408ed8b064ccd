// Where package managers put a package.
import { contains, ownArray, OwnMap } from './realm';

/** Yarn's `nodeLinker: pnpm` keeps `@scope/name` in `.store/@scope-name-npm-…/package`. */
function foldersOf(name: string): string[] {
  const isScope = name.startsWith('@') && !name.includes('/');
  const stored = `node_modules/.store/${name.replace('/', '-')}-`;
  const inStore = isScope ? [stored] : [`${stored}npm-`, `${stored}virtual-`];
  return [`node_modules/${name}/`, ...inStore];
}

/** Makes a test of whether a file is in one of these packages or scopes. It may run in the hook. */
export function inPackages(...names: string[]): (file: string) => boolean {
  const folders = names.flatMap(foldersOf);
  const all = ownArray([...folders, ...folders.map((folder) => folder.replaceAll('/', '\\'))]);
  // The hook asks this of every frame of a stack.
  const answers = new OwnMap<string, boolean>();
  return (file) => {
    const answer = answers.get(file) ?? all.some((folder) => contains(file, folder));
    answers.set(file, answer);
    return answer;
  };
}
