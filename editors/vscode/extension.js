// Starts `tookima lsp` for .tk files.
"use strict";
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @param {{subscriptions: {dispose(): unknown}[]}} context */
exports.activate = async function (context) {
    const command = vscode.workspace.getConfiguration("tookima").get("path", "tookima");
    const client = new LanguageClient("tookima", "tookima", { command, args: ["lsp"] }, {
        documentSelector: [{ language: "tookima" }],
    });
    context.subscriptions.push(client);
    await client.start();
};
