/** What the project aims for, gathered from all parts for one table at the end. */
const goals: Record<string, { measured: string; "at most": string; reached: string }> = {};

export function noteGoal(name: string, measured: number, most: number): void {
  goals[name] = { measured: measured.toFixed(2), "at most": most.toFixed(2), reached: measured <= most ? "yes" : "NO" };
}

export function printGoals(): void {
  if (Object.keys(goals).length === 0) return;
  console.log("\n# goals");
  console.table(goals);
}
