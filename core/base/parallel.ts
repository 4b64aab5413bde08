/** Runs `work` on all the items, at most `width` at a time. After a failure, no more are started. */
export async function forEachInParallel<T>(
  items: Iterable<T>,
  work: (item: T) => unknown,
  width = 8,
): Promise<void> {
  const left = [...items].reverse();
  const failures: unknown[] = [];
  const lane = async (): Promise<void> => {
    while (left.length > 0 && failures.length === 0) {
      await Promise.try(work, left.pop()!).catch((error) => failures.push(error));
    }
  };
  await Promise.all(Array.from({ length: Math.min(width, left.length) }, lane));
  if (failures.length > 0) throw failures[0];
}
