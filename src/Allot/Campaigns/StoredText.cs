namespace Allot.Campaigns;

/// <summary>Text that may be long. It leaves memory once a journal has it.</summary>
internal sealed class StoredText(string text)
{
    private Func<string> read = Holding(text);

    public string Read() => read();

    public void MoveTo(Func<string> store) => read = store;

    private static Func<string> Holding(string text) => () => text;
}
