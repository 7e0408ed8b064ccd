/** Saves the latest text once typing has paused for two seconds. */
function createAutosave(save) {
  let timer;
  return (text) => {
    clearTimeout(timer);
    timer = setTimeout(() => save(text), 2000);
  };
}

module.exports = { createAutosave };
