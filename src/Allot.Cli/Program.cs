using Allot.Cli;

if (args is ["next" or "tell", ..])
    WarmUp.Start();
using var terminal = Terminal.OfConsole();
return Application.Run(args, terminal);
