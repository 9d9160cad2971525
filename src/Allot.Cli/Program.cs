using Allot.Cli;

if (args is ["next" or "tell" or "status", ..])
    Allot.Data.WarmUp.Start();
using var terminal = Terminal.OfConsole();
return Application.Run(args, terminal);
