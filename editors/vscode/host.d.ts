// The little that extension.js uses of VS Code and its language client, for the type check.
declare module "vscode" {
    export const workspace: {
        getConfiguration(section: string): { get<Value>(key: string, otherwise: Value): Value };
    };
}

declare module "vscode-languageclient/node" {
    export class LanguageClient {
        constructor(id: string, name: string, server: { command: string; args: string[] },
                    options: { documentSelector: { language: string }[] });
        start(): Promise<void>;
        dispose(): Promise<void>;
    }
}
