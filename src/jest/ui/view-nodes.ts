// The parts of a view that a query gives: DOM nodes, and the elements of React Native's test renderers.
import { typeTag } from '../../core';

interface ViewNode {
  parentNode?: ViewNode | null;
  parent?: ViewNode | null;
}

function isViewNode(value: unknown): value is ViewNode {
  if (typeof value !== 'object' || !value) return false;
  return 'nodeType' in value || ('props' in value && 'parent' in value);
}

/** The value itself, or what a list or a plain object holds. No getter of the user's is called. */
function nodesIn(value: unknown): ViewNode[] {
  if (isViewNode(value)) return [value];
  if (typeTag(value) === 'NodeList') return Array.from(value as ArrayLike<ViewNode>);
  if (typeTag(value) !== 'Object' && !Array.isArray(value)) return [];
  const fields = Object.values(Object.getOwnPropertyDescriptors(value));
  return fields.map((field) => field.value as unknown).filter(isViewNode);
}

/** A renderer may make a new object for its root each time, so the depth stands for the place. */
function depthOf(node: ViewNode): number {
  try {
    const parent = node.parentNode ?? node.parent;
    return parent ? depthOf(parent) + 1 : 0;
  } catch {
    // react-test-renderer throws for an element that is unmounted.
    return -Infinity;
  }
}

/** If `value` holds parts of the view, gives what tells whether any has been taken out since. */
export function watchForRemoval(value: unknown): (() => boolean) | undefined {
  const places = nodesIn(value).map((node) => ({ node, depth: depthOf(node) }));
  if (places.length === 0) return undefined;
  return () => places.some(({ node, depth }) => depthOf(node) < depth);
}
