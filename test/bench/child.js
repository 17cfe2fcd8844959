// A Strapi app in a process of its own, which answers one message at a time.
const { fork } = require('node:child_process');
const { once } = require('node:events');

async function startChild(file, args, execArgv = []) {
  const child = fork(file, args, { execArgv });
  const exited = once(child, 'exit');
  const answer = async () => {
    const failed = exited.then(([code]) =>
      Promise.reject(new Error(`An app exited with ${code}.`)),
    );
    return (await Promise.race([once(child, 'message'), failed]))[0];
  };
  return {
    ready: await answer(),
    ask: (message) => (child.send(message), answer()),
    stop: () => (child.connected && child.disconnect(), exited),
  };
}

function answerParent(app, ready, answer) {
  process.on('message', async (message) => process.send(await answer(message)));
  process.once('disconnect', () => app.remove().then(() => process.exit(0)));
  process.send(ready);
}

module.exports = { answerParent, startChild };
